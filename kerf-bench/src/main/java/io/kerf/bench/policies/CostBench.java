package io.kerf.bench.policies;

import static io.kerf.bench.fold.FoldBench.mib;

import io.kerf.bench.fold.Rig;
import io.kerf.bench.fold.Samples;
import io.kerf.bench.fold.Workloads;
import io.kerf.faas.Action;
import io.kerf.faas.trace.Cost;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/** Measures the simulator's costs on the folding benchmark's rig, and prints them as the file that it reads. */
final class CostBench {
    private static final int ROUNDS = 5;
    private static final int TWINS = 3;

    private final Rig rig;
    private final Action action;
    private final Map<Cost, Samples> times = new EnumMap<>(Cost.class);
    private final Map<Cost, Double> costs = new EnumMap<>(Cost.class);

    private CostBench(Rig rig, Action action) {
        this.rig = rig;
        this.action = action;
    }

    static void run(Workloads workloads) throws Exception {
        // The first folds of a JVM run code that is not yet compiled.
        measure(workloads.python("linalg"));
        System.out.println(
                "action," + Arrays.stream(Cost.values()).map(Cost::label).collect(Collectors.joining(",")));
        for (String name : LiveBench.ACTIONS) {
            System.out.println(name + ","
                    + measure(workloads.python(name)).values().stream()
                            .map(value -> String.format(Locale.ROOT, "%.2f", value))
                            .collect(Collectors.joining(",")));
        }
    }

    private static Map<Cost, Double> measure(Action action) throws Exception {
        try (var rig = new Rig()) {
            var bench = new CostBench(rig, action);
            bench.measure();
            return bench.costs;
        }
    }

    private void measure() throws Exception {
        var sandboxes = new ArrayList<>(List.of(startAndFold(action)));
        cycle(sandboxes, Cost.ALONE_FOLDED_MB, Cost.ALONE_AWAKE_MB, Cost.ALONE_WAKE_MS);
        long alone = rig.sharedBytes();
        costs.put(Cost.BASE_MB, mib((double) alone));

        for (int twin = 0; twin < TWINS; twin++) {
            startAndFold(new Action(
                    action.tenant(),
                    "twin" + twin,
                    action.language(),
                    action.code(),
                    action.main(),
                    action.memoryMb(),
                    action.timeoutMillis()));
        }
        long withTwin = rig.sharedBytes();
        costs.put(Cost.TWIN_BASE_MB, mib((double) (withTwin - alone) / TWINS));

        sandboxes.addAll(List.of(startAndFold(action), startAndFold(action)));
        cycle(sandboxes, Cost.SHARED_FOLDED_MB, Cost.SHARED_AWAKE_MB, Cost.SHARED_WAKE_MS);
        costs.put(Cost.SHARING_MB, mib((double) Math.max(0, rig.sharedBytes() - withTwin)));

        times.forEach((cost, samples) -> costs.put(cost, samples.median()));
        double run = samples(Cost.RUN_MS).median();
        for (Cost wake : List.of(Cost.FIRST_WAKE_MS, Cost.ALONE_WAKE_MS, Cost.SHARED_WAKE_MS)) {
            costs.put(wake, Math.max(0, samples(wake).median() - run));
        }
    }

    /** Leaves it folded again after its first wake. */
    private String startAndFold(Action code) throws Exception {
        String sandbox = samples(Cost.COLD_MS).time(() -> rig.start(code));
        for (int i = 0; i < 2 * ROUNDS; i++) {
            long bytes =
                    samples(Cost.RUN_MS).time(() -> rig.call(sandbox)).memory().heldBytes();
            costs.put(Cost.WARM_MB, mib((double) bytes));
        }
        samples(Cost.FIRST_FOLD_MS).time(() -> rig.fold(sandbox));
        samples(Cost.FIRST_WAKE_MS).time(() -> rig.call(sandbox));
        rig.fold(sandbox);
        return sandbox;
    }

    /** The sizes are the mean of the last round. */
    private void cycle(List<String> sandboxes, Cost folded, Cost awake, Cost wake) throws Exception {
        for (int round = 0; round < ROUNDS; round++) {
            double awakeBytes = 0;
            double foldedBytes = 0;
            for (String sandbox : sandboxes) {
                samples(wake).time(() -> rig.call(sandbox));
                awakeBytes += (double) rig.call(sandbox).memory().heldBytes();
                foldedBytes += (double)
                        samples(Cost.FOLD_MS).time(() -> rig.fold(sandbox)).heldBytes();
            }
            costs.put(awake, mib(awakeBytes / sandboxes.size()));
            costs.put(folded, mib(foldedBytes / sandboxes.size()));
        }
    }

    private Samples samples(Cost cost) {
        return times.computeIfAbsent(cost, _ -> new Samples());
    }
}
