package io.kerf.bench.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Programs, the page cache and the report. */
final class Machine {
    private Machine() {}

    static String run(Path folder, Map<String, String> environment, List<String> command) throws IOException {
        var builder = new ProcessBuilder(command).directory(folder.toFile()).redirectErrorStream(true);
        builder.environment().putAll(environment);
        Process process = builder.start();
        process.getOutputStream().close();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        if (process.onExit().join().exitValue() != 0) {
            throw new IOException(command + " failed: " + output);
        }
        return output;
    }

    static void delete(Path path) throws IOException {
        run(path.resolveSibling(""), Map.of(), List.of("rm", "-rf", "--", path.toString()));
    }

    /** Reads a file or tree into the page cache, so that every tool finds it there. */
    static void warm(Path path) throws IOException {
        run(
                path.resolveSibling(""),
                Map.of(),
                List.of(
                        "sh",
                        "-c",
                        "tar -c -- \"$1\" | wc -c",
                        "sh",
                        path.getFileName().toString()));
    }

    static double median(List<Double> values) {
        List<Double> sorted = values.stream().sorted().toList();
        return (sorted.get(sorted.size() / 2) + sorted.get((sorted.size() - 1) / 2)) / 2;
    }

    @SuppressWarnings("AnnotateFormatMethod") // The annotation's library is not on this class path.
    static void print(String format, Object... values) {
        System.out.println(String.format(Locale.ROOT, format, values));
    }
}
