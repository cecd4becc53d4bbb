package io.kerf.faas.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.kerf.faas.control.ControlSettings;
import io.kerf.faas.policy.PolicySettings;
import io.kerf.faas.policy.PolicySettings.Constraint;
import io.kerf.faas.policy.PolicySettings.Name;
import io.kerf.faas.trace.Cost;
import io.kerf.faas.trace.Costs;
import io.kerf.faas.trace.Outcome;
import io.kerf.faas.trace.Profile;
import io.kerf.faas.trace.Trace;
import io.kerf.testing.Needs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The policies and the scheduler, seen through the simulator. */
class SimulatorTest {
    private static final PolicySettings FIXED = PolicySettings.of(Name.FIXED);
    private static final PolicySettings ADAPTIVE = PolicySettings.of(Name.ADAPTIVE);
    private static final PolicySettings MEDES = PolicySettings.DEFAULT;
    private static final int LARGE = 8;

    @TempDir
    Path folder;

    @Test
    void fixedPurgesAfterTenMinutesAndMedesNever() throws IOException {
        Trace trace = trace(List.of("0 0 0", "590000 0 0", "1200000 0 0", "90000000 0 0"));
        assertThat(starts(run(trace, FIXED))).containsExactly(3L, 0L, 1L);
        assertThat(starts(run(trace, MEDES))).containsExactly(1L, 3L, 0L);
    }

    @Test
    void adaptiveLearnsToWaitLongerForARareFunction() throws IOException {
        Trace trace = every(20 * 60, 30);
        assertThat(run(trace, FIXED).coldStarts()).isEqualTo(30);
        assertThat(run(trace, ADAPTIVE).coldStarts()).isEqualTo(2);
    }

    @Test
    void adaptiveLearnsToLetGoSoonerOfAFrequentOne() throws IOException {
        var rows = new ArrayList<String>();
        IntStream.range(0, 20).forEach(i -> rows.add(i * 10_000 + " 0 0"));
        rows.add("250000 0 0");
        assertThat(run(trace(rows), FIXED).coldStarts()).isEqualTo(1);
        assertThat(run(trace(rows), ADAPTIVE).coldStarts()).isEqualTo(2);
    }

    @Test
    void theLatencyConstraintKeepsWarmOnlyWhatItsBoundCallsFor() throws IOException {
        Trace trace = every(120, 50);
        Outcome loose = run(trace, medes(Constraint.LATENCY, Duration.ofSeconds(1)));
        Outcome tight = run(trace, medes(Constraint.LATENCY, Duration.ofMillis(1)));
        assertThat(loose.dedupStarts()).isEqualTo(49);
        assertThat(tight.dedupStarts()).isEqualTo(1);
    }

    @Test
    void theMemoryConstraintFoldsOnlyWhatDoesNotFit() throws IOException {
        Trace trace = trace(IntStream.range(0, 100)
                .mapToObj(i -> i * 30_000 + " 0 " + (LARGE + i % 10 * 10))
                .toList());
        PolicySettings memory = medes(Constraint.MEMORY, PolicySettings.DEFAULT_START_BOUND);
        assertThat(starts(run(trace, memory))).containsExactly(10L, 0L, 90L);
        Outcome cramped = run(trace, memory, 1, 800, 40).outcome();
        assertThat(cramped.coldStarts()).isEqualTo(10);
        assertThat(cramped.dedupStarts()).isBetween(1L, 89L);
        assertThat(run(trace, FIXED, 1, 800, 40).outcome().coldStarts()).isEqualTo(100);
    }

    @Test
    void memoryIncludesTheBase() throws IOException {
        Trace trace = trace(List.of("0 0 " + LARGE, "864000000 0 " + LARGE));
        Profile costs = Costs.standard().profiles(trace, List.of()).getFirst();
        assertThat(run(trace, MEDES).meanMemoryMb())
                .isCloseTo(costs.get(Cost.BASE_MB) + costs.get(Cost.ALONE_FOLDED_MB), within(0.1));
    }

    @Test
    void dedupPerBaseDesignatesBases() throws IOException {
        var rows = new ArrayList<String>();
        IntStream.range(0, 4).forEach(_ -> rows.add("0 0 0"));
        rows.add("300000 0 0");
        assertThat(run(trace(rows), MEDES, 1, 2500, 40).work().basesMade()).isEqualTo(1);
        assertThat(run(trace(rows), MEDES, 1, 2500, 1).work().basesMade()).isEqualTo(2);
    }

    @Test
    void aBurstIsQueuedWithinItsBoundAndTheRestRefused() throws IOException {
        Trace trace =
                trace(IntStream.range(0, 1500).mapToObj(_ -> "0 0 " + LARGE).toList());
        Simulator.Result result = run(trace, MEDES, 1, 1000, 40);
        assertThat(result.outcome().refused()).isBetween(490L, 500L);
        assertThat(result.work().fullestNodeBytes()).isLessThanOrEqualTo(1000L << 20);
    }

    @ParameterizedTest
    @EnumSource
    void underRandomOverloadEveryRequestIsAnsweredAndNoNodePassesItsCap(Name policy) throws IOException {
        for (int seed = 0; seed < 6; seed++) {
            var random = new SplittableRandom(seed);
            var rows = new ArrayList<String>();
            for (long at = 0;
                    rows.size() < 2000;
                    at += random.nextInt(50) == 0 ? random.nextInt(900_000) : random.nextInt(60)) {
                rows.add(at + " 0 " + random.nextInt(1 + random.nextInt(40)));
            }
            int cap = 200 + 100 * seed;
            Simulator.Result result = run(trace(rows), PolicySettings.of(policy), 1 + seed % 3, cap, 2);
            assertThat(result.outcome().requests()).as("seed %d", seed).isEqualTo(2000);
            assertThat(result.outcome().failed()).as("seed %d", seed).isZero();
            assertThat(result.outcome().waitMs().max()).as("seed %d", seed).isLessThan(33_000);
            assertThat(result.work().fullestNodeBytes()).as("seed %d", seed).isLessThanOrEqualTo((long) cap << 20);
        }
    }

    @Test
    void aThousandNodesShareTheLoad() throws IOException {
        Trace trace = trace(IntStream.range(0, 6000)
                .mapToObj(i -> i * 100 + " 0 " + (LARGE + i % 3000 * 10))
                .toList());
        Simulator.Result result = run(trace, MEDES, 1000, 500, 40);
        assertThat(starts(result.outcome())).containsExactly(3000L, 3000L, 0L);
        assertThat(result.work().evictions()).isZero();
    }

    @Test
    void onTheAzureTraceMedesHasAQuarterOfTheColdStartsAtMost() throws IOException {
        Trace trace = Trace.read(Needs.shared("data/azure"), Trace.Cut.WHOLE, System.err::println);
        assertThat(trace.calls()).isEqualTo(339_657);
        long medes = run(trace, MEDES, 2, 2500, 40).outcome().coldStarts();
        assertThat(4 * medes)
                .isLessThanOrEqualTo(run(trace, FIXED, 2, 2500, 40).outcome().coldStarts());
        assertThat(medes).isLessThan(run(trace, ADAPTIVE, 2, 2500, 40).outcome().coldStarts());
    }

    private static PolicySettings medes(Constraint constraint, Duration bound) {
        return new PolicySettings(Name.MEDES, constraint, MEDES.idleTime(), bound);
    }

    private static List<Long> starts(Outcome outcome) {
        return List.of(outcome.coldStarts(), outcome.dedupStarts(), outcome.warmStarts());
    }

    private Trace every(long seconds, int count) throws IOException {
        return trace(IntStream.range(0, count)
                .mapToObj(i -> i * seconds * 1000 + " 0 " + LARGE)
                .toList());
    }

    private Trace trace(List<String> rows) throws IOException {
        return Trace.read(Files.write(folder.resolve("trace"), rows), Trace.Cut.WHOLE, System.err::println);
    }

    private static Outcome run(Trace trace, PolicySettings policy) throws IOException {
        return run(trace, policy, 1, 2500, 40).outcome();
    }

    private static Simulator.Result run(Trace trace, PolicySettings policy, int nodes, int capMb, int dedupPerBase)
            throws IOException {
        var control = new ControlSettings(policy, capMb, 1000, Duration.ofSeconds(30));
        return Simulator.run(
                trace,
                Costs.standard().profiles(trace, List.of()),
                new Simulator.Cluster(control, nodes, dedupPerBase));
    }
}
