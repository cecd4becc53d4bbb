package io.kerf.bench.policies;

import static io.kerf.bench.fold.FoldBench.print;

import io.kerf.bench.fold.LivePlatform;
import io.kerf.bench.fold.Workloads;
import io.kerf.faas.Language;
import io.kerf.faas.policy.PolicySettings;
import io.kerf.faas.policy.PolicySettings.Name;
import io.kerf.faas.replay.Replay;
import io.kerf.faas.trace.Costs;
import io.kerf.faas.trace.Outcome;
import io.kerf.faas.trace.Trace;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** Traces sent to a real platform. */
record LiveBench(Workloads workloads) {
    static final List<String> ACTIONS = List.of("vanilla", "linalg", "ml");

    private static final int FUNCTIONS = 24;
    private static final int USUAL_CAP_MB = 2500;
    private static final int TIGHT_CAP_MB = 700;

    /** The functions take about 930 MB warm. The load is light enough that fixed keeps up on two cores. */
    void tail() throws IOException {
        Trace trace = poisson(150, 2);
        print(
                "%d functions, 2 calls a second for 150 s, each called once beforehand, under a cap of %d MB",
                FUNCTIONS, TIGHT_CAP_MB);
        Outcome fixed = replay(trace, sources(), Name.FIXED, TIGHT_CAP_MB, true);
        TraceBench.show("fixed", fixed);
        Outcome medes = replay(trace, sources(), Name.MEDES, TIGHT_CAP_MB, true);
        TraceBench.show("medes", medes);
        print(
                "  the 99th percentile is %.1f times better (target: at least 4)",
                fixed.latencyMs().p99() / medes.latencyMs().p99());
    }

    /** The functions do not all fit warm, so sandboxes fold both for room and by idleness. */
    void againstSimulator() throws IOException {
        print("%d functions, a call a second for 10 minutes, under a cap of %d MB", FUNCTIONS, TIGHT_CAP_MB);
        compare(poisson(600, 1), sources(), ACTIONS, TIGHT_CAP_MB);
    }

    void standInsAgainstSimulator(Path azure) throws IOException {
        print("The first 10 minutes of the Azure trace, with stand-ins, under a cap of 2500 MB");
        compare(Trace.read(azure, new Trace.Cut(0, 10, 1, 1), PolicyBench::warn), List.of(), List.of(), USUAL_CAP_MB);
    }

    private static void compare(Trace trace, List<Replay.Source> sources, List<String> actions, int capMb)
            throws IOException {
        Outcome simulated = TraceBench.simulate(trace, actions, PolicySettings.DEFAULT, 1, capMb)
                .outcome();
        TraceBench.show("simulated", simulated);
        Outcome live = replay(trace, sources, Name.MEDES, capMb, false);
        TraceBench.show("live", live);
        print(
                "  the simulator is off by %+.1f%% in cold starts and %+.1f%% in mean memory (target: within 15%%)",
                100.0 * simulated.coldStarts() / live.coldStarts() - 100,
                100 * simulated.meanMemoryMb() / live.meanMemoryMb() - 100);
    }

    private static Outcome replay(Trace trace, List<Replay.Source> sources, Name policy, int capMb, boolean primed)
            throws IOException {
        try (var platform = new LivePlatform("--policy", policy.label(), "--memcap", Integer.toString(capMb));
                var replay = new Replay(platform.client(), trace, PolicyBench::warn)) {
            replay.deploy(sources, Costs.standard());
            if (primed) {
                replay.prime();
            }
            return replay.run();
        }
    }

    private List<Replay.Source> sources() throws IOException {
        var sources = new ArrayList<Replay.Source>();
        for (String name : ACTIONS) {
            sources.add(
                    new Replay.Source(Language.PYTHON, workloads.python(name).code()));
        }
        return sources;
    }

    /** Random arrivals, where the kth function of each action has 1/k of the calls of its first (Zipf's law). */
    private static Trace poisson(int seconds, double perSecond) throws IOException {
        double[] cumulative = IntStream.range(0, FUNCTIONS)
                .mapToDouble(function -> 1.0 / (1 + Math.floorDiv(function, ACTIONS.size())))
                .toArray();
        Arrays.parallelPrefix(cumulative, Double::sum);
        var random = new SplittableRandom(1);
        var rows = new ArrayList<String>();
        for (double at = 0; at < seconds; at += random.nextExponential() / perSecond) {
            int found = Arrays.binarySearch(cumulative, random.nextDouble(cumulative[FUNCTIONS - 1]));
            int function = found < 0 ? -found - 1 : found;
            rows.add(Math.round(1000 * at) + " " + function + " " + function);
        }
        Path file = Files.write(Files.createTempFile("kerf-bench", ".txt"), rows);
        try {
            return Trace.read(file, Trace.Cut.WHOLE, PolicyBench::warn);
        } finally {
            Files.delete(file);
        }
    }
}
