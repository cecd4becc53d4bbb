package io.kerf.bench.policies;

import static io.kerf.bench.fold.FoldBench.mib;
import static io.kerf.bench.fold.FoldBench.print;

import io.kerf.faas.control.ControlSettings;
import io.kerf.faas.policy.PolicySettings;
import io.kerf.faas.policy.PolicySettings.Constraint;
import io.kerf.faas.policy.PolicySettings.Name;
import io.kerf.faas.sim.Simulator;
import io.kerf.faas.trace.Costs;
import io.kerf.faas.trace.Outcome;
import io.kerf.faas.trace.Trace;
import io.kerf.fold.store.StoreSettings;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** The Azure trace in the simulator. */
final class TraceBench {
    private static final int CAP_MB = 2500;
    private static final int PAGE = 4096;

    // As the cluster benchmark measures them. Only a first fold can look pages up, and only in another node's base.
    private static final double REDIS_BYTES_PER_PAGE = 32.5;
    private static final double COMMANDS_PER_PAGE = 0.065;
    private static final double COMMANDS_PER_LOOK_UP = 132;

    private TraceBench() {}

    static void coldStarts(Path azure) throws IOException {
        Trace trace = Trace.read(azure, Trace.Cut.WHOLE, PolicyBench::warn);
        print("The Azure trace, simulated on 2 nodes of %d MB", CAP_MB);
        Outcome fixed = row("fixed", trace, PolicySettings.of(Name.FIXED));
        Outcome adaptive = row("adaptive", trace, PolicySettings.of(Name.ADAPTIVE));
        PolicySettings usual = PolicySettings.DEFAULT;
        Outcome medes = row("medes", trace, usual);
        row(
                "medes, memory",
                trace,
                new PolicySettings(Name.MEDES, Constraint.MEMORY, usual.idleTime(), usual.startBound()));
        print(
                "  medes has %.1f%% of the cold starts of fixed (target: at most 25%%), and %.1f%% of adaptive's"
                        + " (target: under 100%%)",
                100.0 * medes.coldStarts() / fixed.coldStarts(), 100.0 * medes.coldStarts() / adaptive.coldStarts());
    }

    static void thousandNodes(Path azure) throws IOException {
        Trace trace = Trace.read(azure, new Trace.Cut(0, 60, 1, 500), PolicyBench::warn);
        long began = System.nanoTime();
        Simulator.Result result = simulate(trace, List.of(), PolicySettings.DEFAULT, 1000, CAP_MB);
        double took = (System.nanoTime() - began) / 1e9;
        Simulator.Work work = result.work();
        double seconds = result.outcome().seconds();
        double pages = (double) work.peakIndexedBytes() / PAGE;
        print(
                "An hour of 500 copies of the Azure trace (%,d functions, %,.0f calls a second) on 1,000 nodes",
                trace.functions().size(), trace.calls() / seconds);
        show("medes", result.outcome());
        print("  simulated in %.0f s: %.1f µs a call, scheduler included", took, 1e6 * took / trace.calls());
        print("  registry: at most %,.0f pages of bases, %,.0f MiB in Redis", pages, mib(pages * REDIS_BYTES_PER_PAGE));
        print(
                "  each second: at most %.1f look-ups, %.1f bases added and %.1f removed; at most %,.0f Redis commands",
                work.firstFolds() / seconds,
                work.basesMade() / seconds,
                work.basesRetired() / seconds,
                (work.firstFolds() * COMMANDS_PER_LOOK_UP + COMMANDS_PER_PAGE * work.publishedBytes() / PAGE)
                        / seconds);
    }

    static Simulator.Result simulate(Trace trace, List<String> actions, PolicySettings policy, int nodes, int capMb)
            throws IOException {
        ControlSettings usual = ControlSettings.DEFAULT;
        var control = new ControlSettings(policy, capMb, usual.queue(), usual.longestWait());
        return Simulator.run(
                trace,
                Costs.standard().profiles(trace, actions),
                new Simulator.Cluster(control, nodes, StoreSettings.DEFAULT.dedupPerBase()));
    }

    static void show(String title, Outcome outcome) {
        print(
                "  %-16s cold %,d, dedup %,d, warm %,d, refused %,d, failed %,d; p50 %,.1f ms, p99 %,.1f ms,"
                        + " mean wait %,.1f ms; memory mean %,.0f MiB, peak %,.0f MiB",
                title,
                outcome.coldStarts(),
                outcome.dedupStarts(),
                outcome.warmStarts(),
                outcome.refused(),
                outcome.failed(),
                outcome.latencyMs().p50(),
                outcome.latencyMs().p99(),
                outcome.waitMs().mean(),
                outcome.meanMemoryMb(),
                outcome.peakMemoryMb());
    }

    private static Outcome row(String title, Trace trace, PolicySettings policy) throws IOException {
        Outcome outcome = simulate(trace, List.of(), policy, 2, CAP_MB).outcome();
        show(title, outcome);
        return outcome;
    }
}
