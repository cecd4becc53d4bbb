package io.kerf.bench.server;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;

/** Runs the shared server's benchmarks from the root of a checkout: all of them, or those named as arguments. */
public final class ServerBench {
    private static final List<String> PARTS = List.of("space", "speed", "latency", "keys", "proofs", "crowd");

    private ServerBench() {}

    public static void main(String[] arguments) throws Exception {
        Path corpus = Path.of(System.getProperty("kerf.corpus", "corpus")).toAbsolutePath();
        if (!PARTS.containsAll(List.of(arguments)) || !Files.isDirectory(corpus.resolve("v2"))) {
            System.err.println("Name any of " + PARTS + ", and with -Dkerf.corpus the folder of the trees v1 and v2.");
            System.exit(2);
        }
        Runtime.getRuntime()
                .addShutdownHook(
                        new Thread(() -> ProcessHandle.current().descendants().forEach(ProcessHandle::destroy)));
        var trees = new TreeBench(corpus, Integer.getInteger("kerf.rounds", 3));
        for (String part : arguments.length == 0 ? PARTS : List.of(arguments)) {
            try (var site = new Site()) {
                switch (part) {
                    case "space" -> trees.space(site);
                    case "speed" -> trees.speed(site);
                    case "latency" -> trees.latency(site);
                    case "keys" -> CoreBench.keys(site);
                    case "proofs" -> CoreBench.proofs(site);
                    default -> CrowdBench.run(site);
                }
            }
        }
    }

    @SuppressWarnings("AnnotateFormatMethod")
    static void report(String format, Object... values) {
        System.out.printf(Locale.ROOT, format + "%n", values);
    }
}
