package io.kerf.backup.upkeep;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.backup.format.Label;
import io.kerf.backup.format.Snapshot;
import io.kerf.backup.upkeep.Retention.Period;
import io.kerf.posix.BytePath;
import io.kerf.store.ObjectId;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;

class RetentionTest {
    private static final ZonedDateTime NOW = ZonedDateTime.parse("2026-06-01T00:00+02:00[Europe/Berlin]");

    private final List<Snapshot> snapshots = new ArrayList<>();
    private final Set<ObjectId> damaged = new HashSet<>();

    @Test
    void eachPeriodKeepsItsNewestByTheLocalCalendar() throws IOException {
        add("2025-12-28T12:00", "2025-12-29T12:00", "2025-12-31T22:30", "2025-12-31T23:30", "2026-01-01T09:00");
        assertThat(reasons(
                        new Retention(0, Map.of(Period.DAILY, 2, Period.WEEKLY, 2, Period.YEARLY, 9), null, List.of())))
                .containsExactly(
                        "weekly 2025-W52",
                        "",
                        "daily 2025-12-31, yearly 2025",
                        "",
                        "daily 2026-01-01, weekly 2026-W1, yearly 2026");
    }

    @Test
    void withinCountsBackFromTheNewestAndAWrongClockPushesNothingOut() throws IOException {
        add("2020-01-01T00:00", "2020-01-09T00:00", "2020-01-10T00:00", "2099-01-01T00:00");
        assertThat(reasons(new Retention(1, Map.of(), Duration.ofDays(2), List.of())))
                .containsExactly(
                        "", "within the time to keep", "last 1 of 1, within the time to keep", "dated in the future");
    }

    @Test
    void seriesAreJudgedApartAndNoneMayBeEmptied() throws IOException {
        add("a", "/one", "2026-01-01T00:00", List.of("keep"));
        add("a", "/two", "2026-01-02T00:00", List.of());
        add("b", "/one", "2026-01-03T00:00", List.of());
        assertThat(reasons(new Retention(1, Map.of(), null, List.of()))).containsOnly("last 1 of 1");
        assertThatThrownBy(() -> reasons(new Retention(0, Map.of(), null, List.of("keep"))))
                .hasMessageContaining("every snapshot of /two on a");
    }

    @Test
    void theLastSoundSnapshotIsNotDroppedForADamagedOne() throws IOException {
        add("2026-01-01T00:00", "2026-01-02T00:00", "2026-01-03T00:00");
        damaged.add(snapshots.getLast().id());
        assertThat(reasons(new Retention(1, Map.of(), null, List.of())))
                .containsExactly("", "the newest that is not damaged", "last 1 of 1");
    }

    @Test
    void theLastCompleteSnapshotIsNotDroppedForOnesWithOmissions() throws IOException {
        add("2026-01-01T00:00", "2026-01-02T00:00", "2026-01-03T00:00", "2026-01-04T00:00");
        var flawed = new Snapshot.Totals(0, 1, 0, 1);
        snapshots.subList(2, 4).replaceAll(old -> new Snapshot(old.id(), old.label(), flawed, old.id()));
        assertThat(reasons(new Retention(1, Map.of(), null, List.of())))
                .containsExactly("", "the newest without omissions", "", "last 1 of 1");
        assertThat(reasons(new Retention(3, Map.of(), null, List.of())))
                .containsExactly("", "last 3 of 3", "last 2 of 3", "last 1 of 3");
    }

    private void add(String... times) {
        for (String time : times) {
            add("host", "/home", time, List.of());
        }
    }

    private void add(String host, String source, String utc, List<String> tags) {
        var subject = Label.Subject.of(List.of(BytePath.EMPTY), List.of(BytePath.of(source)));
        var id = new ObjectId(snapshots.size(), 0, 0, 0);
        var label = new Label(Instant.parse(utc + ":00Z"), host, "user", subject, tags, false, null);
        snapshots.add(new Snapshot(id, label, Snapshot.Totals.ZERO, id));
    }

    private List<String> reasons(Retention policy) throws IOException {
        return policy.judge(snapshots, damaged, NOW).stream()
                .map(verdict -> String.join(", ", verdict.reasons()))
                .toList();
    }
}
