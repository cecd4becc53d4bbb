package io.kerf.bench.cdc;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The benchmarks behind docs/performance/chunking.md. */
@Command(name = "bench chunking", description = "Measures chunkers and rolling hashes beside their originals.")
public final class CdcBench implements Callable<Integer> {
    enum Part {
        CHUNKERS,
        HASHES,
        PARALLEL,
        FRESH,
        QUALITY
    }

    @Parameters(paramLabel = "PART", description = "Any of ${COMPLETION-CANDIDATES} (default: all).")
    List<Part> parts = new ArrayList<>();

    @Option(
            names = "--corpus",
            paramLabel = "DIR",
            required = true,
            description = "Holds three versions of a tree as v1 to v3, and as v1.tar to v3.tar.")
    Path corpus;

    @Option(
            names = "--peer",
            paramLabel = "PROFILE=COMMAND",
            description = "A shell command that chunks the file in its last argument at 16/64/256 KiB and prints GB/s.")
    Map<String, String> peers = new HashMap<>();

    @Option(names = "--only", paramLabel = "PROFILE", split = ",", description = "Time only these.")
    List<String> only = new ArrayList<>();

    @Option(names = "--rounds", paramLabel = "N", description = "Turns for each side; the best counts (default: 3).")
    int rounds = 3;

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            description = "Show this help.")
    boolean help;

    public static void main(String[] args) {
        System.exit(new CommandLine(new CdcBench())
                .setCaseInsensitiveEnumValuesAllowed(true)
                .execute(args));
    }

    @Override
    public Integer call() throws IOException, NoSuchAlgorithmException {
        if (!Files.isRegularFile(corpus.resolve("v1.tar"))) {
            System.err.println("bench: " + corpus + " holds no v1.tar");
            return CommandLine.ExitCode.USAGE;
        }
        Path scratch = Files.createTempDirectory("kerf-bench");
        try {
            Inputs inputs = new Inputs(corpus, scratch);
            var speeds = new Speeds(
                    inputs.samples(), new Peers(peers, scratch), rounds, name -> only.isEmpty() || only.contains(name));
            for (Part part : parts.isEmpty() ? List.of(Part.values()) : parts) {
                switch (part) {
                    case CHUNKERS -> speeds.chunkers();
                    case HASHES -> speeds.hashes();
                    case PARALLEL -> speeds.parallel();
                    case FRESH -> FreshJvm.measure(inputs.tars());
                    case QUALITY -> quality(inputs);
                }
            }
        } finally {
            try (Stream<Path> files = Files.list(scratch)) {
                for (Path file : files.toList()) {
                    Files.delete(file);
                }
            }
            Files.delete(scratch);
        }
        return CommandLine.ExitCode.OK;
    }

    private static void quality(Inputs inputs) throws IOException, NoSuchAlgorithmException {
        Quality joined = new Quality("joined files", inputs.joinedTrees());
        for (int avg : new int[] {8 << 10, 64 << 10, 256 << 10}) {
            joined.measure(avg);
            for (String binary : List.of("lib/modules", "lib/server/libjvm.so")) {
                new Quality(Path.of(binary).toFile().getName(), inputs.editedBinary(binary, 5 * avg)).measure(avg);
            }
        }
    }
}
