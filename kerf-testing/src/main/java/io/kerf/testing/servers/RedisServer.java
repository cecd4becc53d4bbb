package io.kerf.testing.servers;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.testing.Eventually;
import io.kerf.testing.Needs;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A real redis-server on loopback, which saves nothing unless it is told to. */
public final class RedisServer implements AutoCloseable {
    private static final int SLOTS = 16_384;

    private final Path folder;
    private final int port = Processes.freePort();
    private final List<String> options;
    private Process process;

    public RedisServer(Path folder, String... options) throws IOException {
        Needs.program("redis-server");
        this.folder = Files.createDirectories(folder);
        this.options = List.of(options);
        process = launch();
    }

    /** A Redis Cluster of three masters, once all of them serve. */
    public static List<RedisServer> cluster(Path folder) throws IOException {
        var nodes = new ArrayList<RedisServer>();
        int firstBus = Processes.freePort();
        for (int i = 0; i < 3; i++) {
            int bus = i == 0 ? firstBus : Processes.freePort();
            var node = new RedisServer(
                    folder.resolve("node" + i), "--cluster-enabled", "yes", "--cluster-port", Integer.toString(bus));
            nodes.add(node);
            node.command("cluster addslotsrange " + i * SLOTS / 3 + " " + ((i + 1) * SLOTS / 3 - 1));
            node.command("cluster meet 127.0.0.1 " + nodes.get(0).port + " " + firstBus);
        }
        nodes.forEach(node -> Eventually.holds(
                "the cluster serves", () -> node.command("cluster info").contains("cluster_state:ok")));
        return nodes;
    }

    public String address() {
        return "127.0.0.1:" + port;
    }

    public String url() {
        return "redis://" + address();
    }

    /** What redis-cli prints for a command whose words have no spaces. */
    public String command(String words) {
        var line = new ArrayList<>(List.of("redis-cli", "-h", "127.0.0.1", "-p", Integer.toString(port)));
        line.addAll(List.of(words.split(" ")));
        try {
            Process client = new ProcessBuilder(line).redirectErrorStream(true).start();
            return new String(client.getInputStream().readAllBytes(), UTF_8).strip();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Starts it again on the same port, with its last snapshot if it has one. */
    public void restart() throws IOException {
        close();
        process = launch();
    }

    /** Sends SIGKILL. */
    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }

    private Process launch() throws IOException {
        var line = new ArrayList<>(
                List.of("redis-server", "--bind", "127.0.0.1", "--port", Integer.toString(port), "--save", ""));
        line.addAll(options);
        Process started = Processes.start(
                new ProcessBuilder(line).directory(folder.toFile()), folder.resolve("redis.log"), "Ready to accept");
        Runtime.getRuntime().addShutdownHook(new Thread(started::destroyForcibly));
        return started;
    }
}
