package io.kerf.bench.fold;

import static io.kerf.bench.fold.FoldBench.mib;
import static io.kerf.bench.fold.FoldBench.print;

import io.kerf.faas.Action;
import io.kerf.fold.FoldableProcess;
import io.kerf.fold.MemoryReport;
import io.kerf.fold.store.StoreSettings;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToDoubleFunction;

/** What a folded sandbox holds, as a share of its warm private memory. */
final class MemoryBench {
    private static final int FURTHER = 4;

    private record Measured(MemoryReport memory, Rivals rivals) {
        double percent(long bytes) {
            return 100.0 * bytes / memory.warmBytes();
        }

        double held() {
            return percent(memory.heldBytes());
        }
    }

    private MemoryBench() {}

    static void furtherSandboxes(Workloads workloads) throws Exception {
        print("Each further folded sandbox, mean of %d (target for linalg and ml: at most 12%%)", FURTHER);
        print(
                "%-8s %9s %7s %7s %14s %10s %7s %15s",
                "action", "warm MiB", "Kerf", "worst", "no relocation", "identical", "LZ4", "identical+zstd");
        StoreSettings usual = StoreSettings.DEFAULT;
        for (Action action : workloads.all()) {
            List<Measured> runs = further(action, usual);
            List<Measured> plain = further(
                    action,
                    new StoreSettings(usual.chunksPerPage(), usual.patchThreshold(), usual.keepPercent(), false));
            print(
                    "%-8s %9.1f %6.1f%% %6.1f%% %13.1f%% %9.1f%% %6.1f%% %14.1f%%",
                    action.name(),
                    mean(runs, run -> mib((double) run.memory.warmBytes())),
                    mean(runs, Measured::held),
                    runs.stream().mapToDouble(Measured::held).max().orElseThrow(),
                    mean(plain, Measured::held),
                    mean(runs, run -> run.percent(run.rivals.identical())),
                    mean(runs, run -> run.percent(run.rivals.lz4())),
                    mean(runs, run -> run.percent(run.rivals.identicalAndZstd())));
        }
    }

    static void singleSandbox(Workloads workloads) throws Exception {
        print("A function's only sandbox, with its base and the registry (target: no worse than plain compression)");
        print("%-8s %9s %7s %14s %7s %7s", "action", "warm MiB", "Kerf", "after 3 wakes", "LZ4", "zstd -3");
        for (Action action : workloads.all()) {
            try (var rig = new Rig()) {
                String sandbox = rig.startAndUse(action);
                Rivals rivals = Rivals.of(Rivals.pagesOf(rig.pid(sandbox)), List.of());
                var first = new Measured(rig.fold(sandbox), rivals);
                double atFirst = first.percent(first.memory.heldBytes() + rig.sharedBytes());
                MemoryReport later = first.memory;
                for (int i = 0; i < 3; i++) {
                    rig.call(sandbox);
                    later = rig.fold(sandbox);
                }
                print(
                        "%-8s %9.1f %6.1f%% %13.1f%% %6.1f%% %6.1f%%",
                        action.name(),
                        mib((double) first.memory.warmBytes()),
                        atFirst,
                        first.percent(later.heldBytes() + rig.sharedBytes()),
                        first.percent(rivals.lz4()),
                        first.percent(rivals.zstd()));
            }
        }
    }

    private static List<Measured> further(Action action, StoreSettings settings) throws Exception {
        var runs = new ArrayList<Measured>();
        try (var rig = new Rig(settings, FoldableProcess.Waking.ON_DEMAND)) {
            String first = rig.startAndUse(action);
            List<byte[]> base = Rivals.pagesOf(rig.pid(first));
            rig.fold(first);
            for (int i = 0; i < FURTHER; i++) {
                String sandbox = rig.startAndUse(action);
                Rivals rivals = Rivals.of(Rivals.pagesOf(rig.pid(sandbox)), base);
                runs.add(new Measured(rig.fold(sandbox), rivals));
            }
        }
        return runs;
    }

    private static double mean(List<Measured> runs, ToDoubleFunction<Measured> figure) {
        return runs.stream().mapToDouble(figure).average().orElseThrow();
    }
}
