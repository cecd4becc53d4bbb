package io.kerf.bench.fold;

import static io.kerf.bench.fold.FoldBench.print;

import io.kerf.faas.Action;
import io.kerf.fold.FoldableProcess.Waking;
import io.kerf.fold.MemoryReport;
import io.kerf.fold.store.StoreSettings;
import java.util.ArrayList;

/** The time and the correctness of folding and waking, measured at the agent. */
final class WakeBench {
    private static final int CYCLES = 1000;

    private WakeBench() {}

    static void latency(Workloads workloads) throws Exception {
        Action ml = workloads.python("ml");
        StoreSettings usual = StoreSettings.DEFAULT;
        var keepNothing = new StoreSettings(usual.chunksPerPage(), usual.patchThreshold(), 0, true);
        latency("defaults", ml, 6, 20, usual, Waking.ON_DEMAND);
        latency("--keep 0", ml, 3, 15, keepNothing, Waking.ON_DEMAND);
        latency("an only sandbox", ml, 1, 30, usual, Waking.ON_DEMAND);
        latency("--no-userfaultfd", ml, 2, 3, usual, Waking.ALL_FIRST);
    }

    static void cycles() throws Exception {
        try (var rig = new Rig()) {
            String folded = rig.start(Workloads.changing());
            String neverFolded = rig.start(Workloads.changing());
            int same = 0;
            for (int n = 0; n < CYCLES; n++) {
                rig.fold(folded);
                same += rig.call(folded, n)
                                .result()
                                .equals(rig.call(neverFolded, n).result())
                        ? 1
                        : 0;
            }
            print("%d of %d fold and wake cycles answered as a sandbox that was never folded", same, CYCLES);
        }
    }

    private static void latency(
            String title, Action action, int count, int rounds, StoreSettings settings, Waking waking)
            throws Exception {
        var firstFolds = new Samples();
        var firstWakes = new Samples();
        var laterFolds = new Samples();
        var laterWakes = new Samples();
        var warm = new Samples();
        double held = 0;
        try (var rig = new Rig(settings, waking)) {
            var sandboxes = new ArrayList<String>();
            for (int i = 0; i < count; i++) {
                sandboxes.add(rig.startAndUse(action));
            }
            for (int round = 0; round <= rounds; round++) {
                for (String sandbox : sandboxes) {
                    MemoryReport memory = (round == 0 ? firstFolds : laterFolds).time(() -> rig.fold(sandbox));
                    held = 100.0 * memory.heldBytes() / memory.warmBytes();
                }
                for (String sandbox : sandboxes) {
                    (round == 0 ? firstWakes : laterWakes).time(() -> rig.call(sandbox));
                    warm.time(() -> rig.call(sandbox));
                }
            }
        }
        print("%s at the agent, %d in turn: %s", action.name(), count, title);
        print("  warm call           %s", warm);
        print("  first dedup call    %s", firstWakes);
        print("  later dedup calls   %s", laterWakes);
        print("  first fold          %s", firstFolds);
        print("  later folds         %s", laterFolds);
        print("  the last one then holds %.1f%% of its warm memory, without the base", held);
    }
}
