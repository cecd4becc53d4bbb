package io.kerf.bench.fold;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;

/** Runs the sandbox benchmarks: all of them, or those named as arguments. Run it as root, on a quiet machine. */
public final class FoldBench {
    private static final List<String> PARTS = List.of("memory", "single", "wake", "node", "cycles");

    private FoldBench() {}

    public static void main(String[] arguments) throws Exception {
        List<String> parts = arguments.length == 0 ? PARTS : List.of(arguments);
        Workloads workloads = workloads(PARTS, parts);
        for (String part : parts) {
            switch (part) {
                case "memory" -> MemoryBench.furtherSandboxes(workloads);
                case "single" -> MemoryBench.singleSandbox(workloads);
                case "wake" -> WakeBench.latency(workloads);
                case "node" -> NodeBench.run(workloads);
                default -> WakeBench.cycles();
            }
            System.out.println();
        }
    }

    /** Exits with advice if a part is unknown or the actions are not there. */
    @SuppressWarnings("SystemExitOutsideMain")
    static Workloads workloads(List<String> known, List<String> parts) {
        Path folder = Path.of(System.getProperty("kerf.workloads", "../shared/workloads"));
        if (!known.containsAll(parts) || !Files.isDirectory(folder)) {
            System.err.println("Name any of " + known + ". The actions vanilla.py, linalg.py and ml.py must be in "
                    + folder + ", or in the folder that -Dkerf.workloads names.");
            System.exit(2);
        }
        return new Workloads(folder);
    }

    @SuppressWarnings("AnnotateFormatMethod")
    public static void print(String format, Object... values) {
        System.out.println(String.format(Locale.ROOT, format, values));
    }

    public static double mib(double bytes) {
        return bytes / (1 << 20);
    }
}
