package io.kerf.faas.agent;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.faas.Language;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/** Finds the interpreters, and says how each runs its runtime. */
final class Interpreters {
    static final Path PYTHON = Path.of("/usr/bin/python3");
    static final Path NODE = Path.of("/usr/bin/node");

    private Interpreters() {}

    /** The interpreter on this machine. Node.js is often installed outside /usr, so the PATH is searched too. */
    static Path find(Language language) throws IOException {
        return switch (language) {
            case PYTHON ->
                Optional.of(PYTHON)
                        .filter(Files::isExecutable)
                        .orElseThrow(() -> new IOException("Python actions need " + PYTHON));
            case NODEJS ->
                program("node")
                        .orElseThrow(() -> new IOException("Node.js actions need node in /usr/bin or on the PATH"))
                        .toRealPath();
        };
    }

    static Optional<Path> program(String name) {
        Stream<String> path =
                Arrays.stream(System.getenv().getOrDefault("PATH", "").split(File.pathSeparator));
        return Stream.concat(Stream.of("/usr/bin", "/usr/sbin"), path)
                .map(folder -> Path.of(folder, name).toAbsolutePath())
                .filter(file -> Files.isRegularFile(file) && Files.isExecutable(file))
                .findFirst();
    }

    /** The runtime's source is an argument, so a sandbox needs no file of the platform's. */
    static List<String> command(Language language, Path interpreter) throws IOException {
        return switch (language) {
            case PYTHON -> List.of(interpreter.toString(), "-I", "-u", "-c", source("runtime.py"));
            case NODEJS -> List.of(interpreter.toString(), "-e", source("runtime.js"));
        };
    }

    static Map<String, String> environment(String home) {
        return Map.of("PATH", "/usr/local/bin:/usr/bin:/bin", "LANG", "C.UTF-8", "HOME", home, "TMPDIR", home);
    }

    private static String source(String name) throws IOException {
        try (InputStream in = Objects.requireNonNull(Interpreters.class.getResourceAsStream(name), name)) {
            return new String(in.readAllBytes(), UTF_8);
        }
    }
}
