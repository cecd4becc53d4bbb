package io.kerf.testing.servers;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.kerf.testing.Shell;
import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;

/** What starting any server takes. */
public final class Processes {
    private static final Duration PATIENCE = Duration.ofMinutes(2);
    private static final int FIRST_PORT = 20_000;
    private static final int PORTS = 12_000;
    private static final AtomicInteger TURN =
            new AtomicInteger((int) (ProcessHandle.current().pid() * 97 % PORTS));

    private Processes() {}

    /** Ports are given in turn, from below the kernel's own range, so that none is taken before its server binds it. */
    public static int freePort() throws IOException {
        for (int tries = 1; ; tries++) {
            int port = FIRST_PORT + TURN.getAndIncrement() % PORTS;
            try (var socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
                return socket.getLocalPort();
            } catch (BindException taken) {
                if (tries == PORTS) {
                    throw taken;
                }
            }
        }
    }

    /** Starts a server, and waits until its log has the given words. */
    static Process start(ProcessBuilder command, Path log, String ready) throws IOException {
        Process process =
                command.redirectErrorStream(true).redirectOutput(log.toFile()).start();
        long start = System.nanoTime();
        while (!Files.readString(log, ISO_8859_1).contains(ready)) {
            if (!process.isAlive() || System.nanoTime() - start > PATIENCE.toNanos()) {
                process.destroyForcibly();
                throw new IOException("a server did not start:\n" + Files.readString(log, ISO_8859_1));
            }
            LockSupport.parkNanos(Duration.ofMillis(20).toNanos());
        }
        return process;
    }

    static void deleteFolder(Path folder) {
        Shell.run(folder.resolve(".."), "rm -rf -- \"$1\"", folder);
    }
}
