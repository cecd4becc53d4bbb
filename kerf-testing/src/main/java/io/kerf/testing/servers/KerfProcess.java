package io.kerf.testing.servers;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A {@code kerf} command that runs until it is stopped, in a JVM of its own with this one's classes. */
public final class KerfProcess implements AutoCloseable {
    private final Process process;
    private final Path log;

    /** Returns once its output, which goes to {@code log}, has the words {@code ready}. */
    public KerfProcess(Path log, String ready, List<String> javaOptions, List<String> arguments) throws IOException {
        this(log, ready, withTheseClasses(log, javaOptions, arguments));
    }

    /** The same for a command line of the caller's own. */
    public KerfProcess(Path log, String ready, ProcessBuilder command) throws IOException {
        this.log = log;
        process = Processes.start(command, log, ready);
        Runtime.getRuntime().addShutdownHook(new Thread(process::destroyForcibly));
    }

    private static ProcessBuilder withTheseClasses(Path log, List<String> javaOptions, List<String> arguments) {
        var line = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:+UseSerialGC",
                "--enable-native-access=ALL-UNNAMED",
                // A process that is killed leaves its native libraries behind.
                "-Djava.io.tmpdir=" + log.getParent(),
                "-cp",
                System.getProperty("java.class.path")));
        line.addAll(javaOptions);
        line.add("io.kerf.cli.Kerf");
        line.addAll(arguments);
        return new ProcessBuilder(line);
    }

    public Process process() {
        return process;
    }

    public String output() throws IOException {
        return Files.readString(log);
    }

    /** Sends SIGKILL. */
    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }
}
