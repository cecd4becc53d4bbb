package io.kerf.cli.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.cli.Cli;
import io.kerf.cli.Kerf;
import io.kerf.keys.KeyFile;
import io.kerf.remote.rpc.Address;
import io.kerf.remote.trust.Invite;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** A real 'kerf serve' or 'kerf keymanager' process on loopback. */
final class Daemon implements AutoCloseable {
    final Path folder;
    Address address;
    String metricsUrl;

    private final String command;
    private final List<String> javaOptions;
    private Process process;

    final Map<String, String> environment = new HashMap<>();

    Daemon(String command, Path folder, String... flags) throws IOException {
        this(command, folder, Map.of(), flags);
    }

    Daemon(String command, Path folder, Map<String, String> variables, String... flags) throws IOException {
        this(command, folder, variables, List.of("-Xmx256m"), onAnyPort(flags));
    }

    Daemon(String command, Path folder, Map<String, String> variables, List<String> javaOptions, String... flags)
            throws IOException {
        environment.putAll(variables);
        this.command = command;
        this.folder = folder;
        this.javaOptions = javaOptions;
        start(flags);
    }

    private static String[] onAnyPort(String... flags) {
        Stream<String> anyPort =
                List.of(flags).contains("--listen") ? Stream.empty() : Stream.of("--listen", "127.0.0.1:0");
        return Stream.concat(anyPort, Stream.of(flags)).toArray(String[]::new);
    }

    static Daemon server(Path parent, String settings, String... flags) throws IOException {
        Path folder = Files.createDirectories(parent.resolve("server"));
        Files.writeString(folder.resolve("server.toml"), "epoch_chain_length = 64\n" + settings);
        return new Daemon("serve", folder, flags);
    }

    /** A JVM that starts quickly, with this build's classes. */
    static ProcessBuilder java(List<String> options, List<String> arguments) {
        var line = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:+UseSerialGC",
                "-XX:TieredStopAtLevel=1",
                "--enable-native-access=ALL-UNNAMED",
                "-cp",
                System.getProperty("java.class.path")));
        line.addAll(options);
        line.add(Kerf.class.getName());
        line.addAll(arguments);
        return new ProcessBuilder(line);
    }

    /** With no flags, it runs on the settings that it has saved. */
    void start(String... flags) throws IOException {
        var arguments = new ArrayList<>(List.of(command, "--dir", folder.toString()));
        arguments.addAll(List.of(flags));
        // A process that is killed leaves its native libraries behind.
        var options = new ArrayList<>(javaOptions);
        options.add("-Djava.io.tmpdir=" + folder.getParent());
        ProcessBuilder builder = java(options, arguments);
        builder.environment().putAll(environment);
        process = builder.redirectError(errorFile().toFile()).start();
        for (String line; (line = process.inputReader().readLine()) != null; ) {
            if (line.startsWith("Metrics at ")) {
                metricsUrl = line.substring("Metrics at ".length());
            } else if (line.startsWith("Listening on ")) {
                address = Address.parse(line.substring("Listening on ".length()));
                return;
            }
        }
        throw new IOException(errors());
    }

    /** Sends SIGTERM, and returns the exit status. */
    int stop() {
        process.destroy();
        return process.onExit().join().exitValue();
    }

    Cli.Run user(String... arguments) {
        var line = new ArrayList<>(List.of(arguments));
        line.addFirst("user");
        line.add("--dir=" + folder);
        return Cli.run(environment, line.toArray());
    }

    String invite(String name, String... flags) {
        return user(Stream.concat(Stream.of("add", name), Stream.of(flags)).toArray(String[]::new))
                .ok();
    }

    /** A new machine of a user, enrolled with a password hash that costs nothing. */
    Client enrol(String name, String... flags) throws IOException {
        var client = new Client(this);
        client.remote().enrol(Invite.parse(invite(name, flags)), _ -> Client.PASSWORD, new KeyFile.Cost(8, 1, 1));
        return client;
    }

    String errors() throws IOException {
        return Files.readString(errorFile());
    }

    String auditLog() throws IOException {
        return Files.readString(folder.resolve("audit.log"));
    }

    /** The sum of the samples whose lines begin so. */
    long metric(String start) throws IOException {
        try (InputStream page = URI.create(metricsUrl).toURL().openStream()) {
            return (long) new String(page.readAllBytes(), UTF_8)
                    .lines()
                    .filter(line -> line.startsWith(start))
                    .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
                    .sum();
        }
    }

    List<Path> packs() throws IOException {
        Path packs = folder.resolve("store/packs");
        try (Stream<Path> files = Files.exists(packs) ? Files.list(packs) : Stream.empty()) {
            return files.toList();
        }
    }

    long packBytes() throws IOException {
        return packs().stream().mapToLong(pack -> pack.toFile().length()).sum();
    }

    /** Sends SIGKILL. */
    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }

    private Path errorFile() {
        return folder.resolveSibling(folder.getFileName() + ".err");
    }
}
