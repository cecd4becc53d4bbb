package io.kerf.bench.scale;

import java.nio.file.Path;
import java.util.List;
import java.util.Locale;

/** Runs from the root of a checkout: {@code backup TREE}, {@code requests TREE} or {@code lookups [MILLIONS]}. */
public final class ScaleBench {
    private ScaleBench() {}

    public static void main(String[] arguments) throws Exception {
        System.setProperty("kerf.root", System.getProperty("kerf.root", "."));
        String part = arguments.length == 0 ? "" : arguments[0];
        if (part.equals("lookups")) {
            LookupBench.run(arguments.length > 1 ? Integer.parseInt(arguments[1]) : 10);
        } else if (arguments.length == 2 && (part.equals("backup") || part.equals("requests"))) {
            try (var servers = new ServerBackups(Path.of(arguments[1]).toAbsolutePath())) {
                if (part.equals("backup")) {
                    servers.speed(Integer.getInteger("kerf.rounds", 3));
                } else {
                    servers.requests();
                }
            }
        } else {
            System.err.println("usage: ./bench scale backup TREE | requests TREE | lookups [MILLIONS]");
            System.exit(2);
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
