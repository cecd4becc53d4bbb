package io.kerf.bench.fold;

import static io.kerf.bench.fold.FoldBench.print;

import io.kerf.faas.Action;
import io.kerf.fold.FoldableProcess.Waking;
import io.kerf.fold.store.StoreSettings;
import java.util.ArrayList;

/** The time and the correctness of folding and waking, measured at the agent. */
final class WakeBench {
    private static final int CYCLES = 1000;

    private WakeBench() {}

    static void latency(Workloads workloads) throws Exception {
        Action ml = workloads.python("ml");
        latency(ml, 8, 25, Waking.ON_DEMAND);
        latency(ml, 1, 50, Waking.ON_DEMAND);
        latency(ml, 2, 5, Waking.ALL_FIRST);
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

    private static void latency(Action action, int count, int rounds, Waking waking) throws Exception {
        var firstFolds = new Samples();
        var firstWakes = new Samples();
        var laterFolds = new Samples();
        var laterWakes = new Samples();
        var warm = new Samples();
        try (var rig = new Rig(StoreSettings.DEFAULT, waking)) {
            var sandboxes = new ArrayList<String>();
            for (int i = 0; i < count; i++) {
                sandboxes.add(rig.startAndUse(action));
            }
            for (int round = 0; round <= rounds; round++) {
                for (String sandbox : sandboxes) {
                    (round == 0 ? firstFolds : laterFolds).time(() -> rig.fold(sandbox));
                }
                for (String sandbox : sandboxes) {
                    (round == 0 ? firstWakes : laterWakes).time(() -> rig.call(sandbox));
                    warm.time(() -> rig.call(sandbox));
                }
            }
        }
        print("%s at the agent, %d sandboxes in turn, waking %s", action.name(), count, waking);
        print("  warm call           %s", warm);
        print("  first dedup call    %s", firstWakes);
        print("  later dedup calls   %s", laterWakes);
        print("  first fold          %s", firstFolds);
        print("  later folds         %s", laterFolds);
    }
}
