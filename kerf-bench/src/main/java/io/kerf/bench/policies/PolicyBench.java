package io.kerf.bench.policies;

import io.kerf.bench.fold.Workloads;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Runs the policy benchmarks: those named as arguments, or all but the stand-ins. Run it as root. */
public final class PolicyBench {
    private static final List<String> PARTS =
            List.of("costs", "azure", "scale", "overhead", "tail", "replay", "standins");

    private PolicyBench() {}

    public static void main(String[] arguments) throws Exception {
        List<String> parts = arguments.length == 0 ? PARTS.subList(0, PARTS.indexOf("standins")) : List.of(arguments);
        Path shared = Path.of(System.getProperty("kerf.shared", "../shared"));
        Path azure = shared.resolve("data/azure");
        if (!PARTS.containsAll(parts) || !Files.isDirectory(azure)) {
            System.err.println("Name any of " + PARTS + ". The folders data/azure and workloads must be in " + shared
                    + ", or in the folder that -Dkerf.shared names.");
            System.exit(2);
        }
        var workloads = new Workloads(shared.resolve("workloads"));
        for (String part : parts) {
            switch (part) {
                case "costs" -> CostBench.run(workloads);
                case "azure" -> TraceBench.coldStarts(azure);
                case "scale" -> TraceBench.thousandNodes(azure);
                case "overhead" -> OverheadBench.run(workloads);
                case "tail" -> new LiveBench(workloads).tail();
                case "replay" -> new LiveBench(workloads).againstSimulator();
                default -> new LiveBench(workloads).standInsAgainstSimulator(azure);
            }
            System.out.println();
        }
    }

    static void warn(String warning) {
        System.err.println(warning);
    }
}
