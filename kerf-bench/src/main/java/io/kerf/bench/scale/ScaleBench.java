package io.kerf.bench.scale;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** Runs the benchmarks on S3 and PostgreSQL from the root of a checkout: all of them, or those named as arguments. */
public final class ScaleBench {
    private static final List<String> PARTS = List.of("requests", "backup", "lookups");

    private ScaleBench() {}

    public static void main(String[] arguments) throws Exception {
        System.setProperty("kerf.root", System.getProperty("kerf.root", "."));
        List<String> named = Stream.of(arguments).filter(PARTS::contains).toList();
        List<String> parts = named.isEmpty() ? PARTS : named;
        List<Path> folders = Stream.of(arguments)
                .filter(argument -> !PARTS.contains(argument))
                .map(Path::of)
                .toList();
        boolean needsTree = parts.contains("backup") || parts.contains("requests");
        if (folders.size() != (needsTree ? 1 : 0) || !folders.stream().allMatch(Files::isDirectory)) {
            System.err.println("usage: ./bench scale CORPUS|TREE [PART...], where the parts are " + PARTS
                    + "; lookups alone needs no folder");
            System.exit(2);
        }
        if (needsTree) {
            Path given = folders.getFirst().toAbsolutePath();
            try (var servers =
                    new ServerBackups(Files.isDirectory(given.resolve("v1")) ? given.resolve("v1") : given)) {
                // This order lets the requests warm S3Proxy, PostgreSQL and the page cache for the timed rounds.
                if (parts.contains("requests")) {
                    servers.requests();
                }
                if (parts.contains("backup")) {
                    servers.speed(Integer.getInteger("kerf.rounds", 3));
                }
            }
        }
        if (parts.contains("lookups")) {
            LookupBench.run(Integer.getInteger("kerf.millions", 10));
        }
    }

    @SuppressWarnings("AnnotateFormatMethod")
    static void report(String format, Object... values) {
        System.out.printf(Locale.ROOT, format + "%n", values);
    }

    static double median(List<Double> values) {
        List<Double> sorted = values.stream().sorted().toList();
        return (sorted.get((sorted.size() - 1) / 2) + sorted.get(sorted.size() / 2)) / 2;
    }
}
