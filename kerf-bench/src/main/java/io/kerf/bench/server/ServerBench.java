package io.kerf.bench.server;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** Runs the shared server's benchmarks from the root of a checkout: all of them, or those named as arguments. */
public final class ServerBench {
    private static final List<String> PARTS = List.of("space", "speed", "latency", "keys", "proofs", "crowd");

    private static final List<String> ON_TREES = PARTS.subList(0, 3);

    private ServerBench() {}

    public static void main(String[] arguments) throws Exception {
        List<String> parts = Stream.of(arguments).filter(PARTS::contains).toList();
        List<String> others = Stream.of(arguments)
                .filter(argument -> !PARTS.contains(argument))
                .toList();
        List<String> chosen = parts.isEmpty() ? PARTS : parts;
        Path corpus = Path.of(others.isEmpty() ? System.getProperty("kerf.corpus", "corpus") : others.getFirst())
                .toAbsolutePath();
        if (others.size() > 1
                || (!Files.isDirectory(corpus.resolve("v2"))
                        && (!others.isEmpty() || !Collections.disjoint(chosen, ON_TREES)))) {
            System.err.println(
                    "usage: ./bench server CORPUS [PART...], where CORPUS has the trees v1 and v2, and the parts are "
                            + PARTS);
            System.exit(2);
        }
        Runtime.getRuntime()
                .addShutdownHook(
                        new Thread(() -> ProcessHandle.current().descendants().forEach(ProcessHandle::destroy)));
        var trees = new TreeBench(corpus, Integer.getInteger("kerf.rounds", 3));
        for (String part : chosen) {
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
