package io.kerf.bench.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.bench.Launcher;
import io.kerf.cli.Context;
import io.kerf.cli.Kerf;
import io.kerf.cli.Output;
import io.kerf.cli.Terminal;
import io.kerf.keys.KeyFile;
import io.kerf.remote.client.Remote;
import io.kerf.remote.rpc.Address;
import io.kerf.remote.rpc.RpcClient;
import io.kerf.remote.trust.Invite;
import io.kerf.store.blob.LocalDisk;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A scratch folder, with the servers and users that one benchmark makes in it. All run through the real launcher. */
final class Site implements AutoCloseable {
    private static final String PASSWORD = "benchmark";

    /** A running server or key manager. */
    record Daemon(Process process, Path folder, Address address) {
        double cpuSeconds() {
            return process.info().totalCpuDuration().orElseThrow().toNanos() / 1e9;
        }

        long peakResidentBytes() throws IOException {
            return Files.readAllLines(Path.of("/proc/" + process.pid() + "/status")).stream()
                    .filter(line -> line.startsWith("VmHWM"))
                    .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")) << 10)
                    .sum();
        }

        long diskBytes() throws IOException {
            return new LocalDisk(folder)
                    .list("").values().stream().mapToLong(Long::longValue).sum();
        }

        String invite(String name, String... flags) throws IOException {
            var arguments = new ArrayList<>(List.of("user", "add", name, "--dir", folder.toString()));
            arguments.addAll(List.of(flags));
            var out = new ByteArrayOutputStream();
            runHere(Map.of(), InputStream.nullInputStream(), out, arguments);
            return out.toString(UTF_8).strip();
        }
    }

    /** A user's machine. */
    record User(Path home, String repository) {
        Map<String, String> environment() {
            return Map.of(
                    "XDG_CONFIG_HOME",
                    home.toString(),
                    "XDG_CACHE_HOME",
                    home.resolve("cache").toString(),
                    "KERF_REPO",
                    repository,
                    "KERF_PASSWORD",
                    PASSWORD);
        }

        Remote remote() {
            return new Remote(Address.parse(repository), home.resolve("kerf/servers"), RpcClient.DEFAULT_PATIENCE);
        }

        /** Runs a command as a process in a folder, and returns its seconds. */
        double time(Path folder, String... arguments) throws IOException {
            var builder = Launcher.command(List.of(arguments))
                    .directory(folder.toFile())
                    .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                    .redirectError(ProcessBuilder.Redirect.INHERIT);
            builder.environment().putAll(environment());
            long start = System.nanoTime();
            if (builder.start().onExit().join().exitValue() != 0) {
                throw new IOException("kerf " + arguments[0] + " failed");
            }
            return (System.nanoTime() - start) / 1e9;
        }
    }

    final Path folder = Files.createTempDirectory("kerf-server-bench");

    private final List<Process> processes = new ArrayList<>();

    Site() throws IOException {}

    static void runHere(Map<String, String> environment, InputStream in, OutputStream out, List<String> arguments)
            throws IOException {
        if (Kerf.run(arguments, new Context(environment, in, new Output(out), System.err, Terminal.NONE)) != 0) {
            throw new IOException("kerf " + arguments.getFirst() + " failed");
        }
    }

    Daemon serve(String settings) throws IOException {
        return start("serve", "server.toml", settings + "\nlisten = \"127.0.0.1:0\"");
    }

    Daemon start(String command, String settingsFile, String settings, String... flags) throws IOException {
        Path own = Files.createTempDirectory(folder, command);
        Files.writeString(own.resolve(settingsFile), settings);
        var line = new ArrayList<>(List.of(command, "--dir", own.toString()));
        line.addAll(List.of(flags));
        Process process = Launcher.command(line).redirectErrorStream(true).start();
        processes.add(process);
        String last = "";
        for (String next; (next = process.inputReader().readLine()) != null; last = next) {
            if (next.startsWith("Listening on ")) {
                return new Daemon(process, own, Address.parse(next.substring(next.indexOf("kerf://"))));
            }
        }
        throw new IOException(last);
    }

    /** A new user of a server, who reaches it at the given address. */
    User enrol(Daemon server, Address address, String domain, KeyFile.Cost cost) throws IOException {
        var user = new User(Files.createTempDirectory(folder, "user"), address.toUrl());
        String invite = server.invite(String.valueOf(user.home.getFileName()), "--domain", domain);
        user.remote().enrol(Invite.parse(invite), _ -> PASSWORD, cost);
        return user;
    }

    /** For measurements of the server alone, in which the password's cost plays no part. */
    User enrol(Daemon server, String domain) throws IOException {
        return enrol(server, server.address, domain, new KeyFile.Cost(8, 1, 1));
    }

    User localUser() throws IOException {
        Path home = Files.createTempDirectory(folder, "local");
        var user = new User(home, home.resolve("repository").toString());
        user.time(home, "init");
        return user;
    }

    @Override
    public void close() throws IOException {
        for (Process process : processes.reversed()) {
            process.destroy();
            process.onExit().join();
        }
        new ProcessBuilder("rm", "-rf", folder.toString())
                .inheritIO()
                .start()
                .onExit()
                .join();
    }
}
