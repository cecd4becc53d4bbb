package io.kerf.backup.simulation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.backup.simulation.Schedule.Action;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Set kerf.schedules to run more schedules, and kerf.firstSeed to start elsewhere or to replay a failure. */
class SimulationTest {
    private static final long FIRST_SEED = Long.getLong("kerf.firstSeed", 1);
    private static final long SCHEDULES = Long.getLong("kerf.schedules", 300);

    @TempDir
    Path caches;

    @Test
    void everyAcknowledgedSnapshotSurvivesEverySchedule() {
        for (long seed = FIRST_SEED; seed < FIRST_SEED + SCHEDULES; seed++) {
            assertThat(run(seed, Mutation.NONE)).isPositive();
        }
    }

    @Test
    void aSeedReplaysExactly() {
        for (long seed = 1; seed <= 5; seed++) {
            assertThat(run(seed, Mutation.NONE)).isEqualTo(run(seed, Mutation.NONE));
        }
    }

    @ParameterizedTest
    @EnumSource(Fate.Fault.class)
    void aFaultAtAnyOneStepLosesNothing(Fate.Fault fault) throws IOException {
        boolean struck = true;
        int step = 0;
        for (; struck; step++) {
            try (var schedule = new Schedule(7, Mutation.NONE, null)) {
                schedule.run(Action.BACKUP);
                int at = schedule.fate.steps + step;
                schedule.fate.plan(at, fault);
                for (Action action : List.of(Action.BACKUP, Action.FORGET, Action.PRUNE)) {
                    schedule.run(action);
                }
                struck = schedule.fate.steps > at;
                schedule.finish();
            } catch (AssertionError | IOException failure) {
                throw new AssertionError(fault + " at step " + step, failure);
            }
        }
        assertThat(step).isGreaterThan(50);
    }

    @ParameterizedTest
    @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "NONE")
    void aRemovedSafeguardIsCaught(Mutation mutation) {
        assertThatThrownBy(() -> {
                    for (long seed = 1; seed <= 1000; seed++) {
                        run(seed, mutation);
                    }
                })
                .isInstanceOf(AssertionError.class)
                .hasMessageContaining("-Dkerf.firstSeed=");
    }

    /** Returns how many steps the schedule took. */
    private int run(long seed, Mutation mutation) {
        try (var schedule =
                new Schedule(seed, mutation, seed % 2 == 0 ? null : Files.createTempDirectory(caches, "cache"))) {
            schedule.runRandomly();
            return schedule.fate.steps;
        } catch (AssertionError | IOException | RuntimeException failure) {
            throw new AssertionError(
                    "seed " + seed + " failed; replay it with -Dkerf.firstSeed=" + seed + " -Dkerf.schedules=1",
                    failure);
        }
    }
}
