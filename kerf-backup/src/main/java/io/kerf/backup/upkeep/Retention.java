package io.kerf.backup.upkeep;

import io.kerf.backup.format.Label;
import io.kerf.backup.format.Snapshot;
import io.kerf.store.ObjectId;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.YearMonth;
import java.time.ZonedDateTime;
import java.time.temporal.ChronoUnit;
import java.time.temporal.IsoFields;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Which snapshots to keep. Each series (one host, the same paths) is judged alone, and any one rule keeps a snapshot.
 *
 * @param periods for each kind of period, how many of those that have a snapshot keep their newest
 * @param within counted back from the series' newest snapshot, so that a series that has stopped is not emptied
 */
public record Retention(
        int last, Map<Period, Integer> periods, @Nullable Duration within, List<String> tags) {
    /** A span of the calendar. */
    public enum Period {
        HOURLY("hourly"),
        DAILY("daily"),
        WEEKLY("weekly"),
        MONTHLY("monthly"),
        YEARLY("yearly");

        private final String word;

        Period(String word) {
            this.word = word;
        }

        String nameOf(ZonedDateTime time) {
            return switch (this) {
                // With the offset, since an hour comes twice when summer time ends.
                case HOURLY ->
                    time.truncatedTo(ChronoUnit.HOURS).toOffsetDateTime().toString();
                case DAILY -> time.toLocalDate().toString();
                case WEEKLY -> time.get(IsoFields.WEEK_BASED_YEAR) + "-W" + time.get(IsoFields.WEEK_OF_WEEK_BASED_YEAR);
                case MONTHLY -> YearMonth.from(time).toString();
                case YEARLY -> Integer.toString(time.getYear());
            };
        }
    }

    /** A snapshot, and the rules that keep it. With none, it goes. */
    public record Verdict(Snapshot snapshot, List<String> reasons) {
        public boolean isKept() {
            return !reasons.isEmpty();
        }
    }

    public Retention {
        if (last < 0 || periods.values().stream().anyMatch(count -> count < 0)) {
            throw new IllegalArgumentException("the number of snapshots to keep cannot be negative");
        }
    }

    /** Judges snapshots, given and returned oldest first. Fails if nothing of some series would be left. */
    public List<Verdict> judge(List<Snapshot> snapshots, Set<ObjectId> damaged, ZonedDateTime now) throws IOException {
        var series = new LinkedHashMap<List<Object>, List<Verdict>>();
        var verdicts = new ArrayList<Verdict>();
        for (Snapshot snapshot : snapshots) {
            verdicts.add(new Verdict(snapshot, new ArrayList<>()));
            List<Object> key =
                    List.of(snapshot.label().host(), snapshot.label().subject().digest());
            series.computeIfAbsent(key, _ -> new ArrayList<>()).addFirst(verdicts.getLast());
        }
        for (List<Verdict> newestFirst : series.values()) {
            judgeSeries(newestFirst, now);
            if (newestFirst.stream().noneMatch(Verdict::isKept)) {
                Label label = newestFirst.getFirst().snapshot.label();
                throw new IOException("this policy would forget every snapshot of "
                        + label.subject().describe() + " on " + label.host()
                        + ", so nothing was forgotten; add --keep-last 1, or name the snapshots by ID");
            }
            Predicate<Snapshot> isSound = snapshot -> !damaged.contains(snapshot.id());
            keepOne(newestFirst, isSound, "the newest that is not damaged");
            keepOne(
                    newestFirst,
                    isSound.and(snapshot -> snapshot.totals().flawed() == 0),
                    "the newest without omissions");
        }
        return verdicts;
    }

    /** Keeps the newest of a kind, unless a rule keeps one already. */
    private static void keepOne(List<Verdict> newestFirst, Predicate<Snapshot> kind, String reason) {
        List<Verdict> ofKind = newestFirst.stream()
                .filter(verdict -> kind.test(verdict.snapshot))
                .toList();
        if (!ofKind.isEmpty() && ofKind.stream().noneMatch(Verdict::isKept)) {
            ofKind.getFirst().reasons.add(reason);
        }
    }

    private void judgeSeries(List<Verdict> newestFirst, ZonedDateTime now) {
        // A snapshot from a clock that ran ahead must not push the others out.
        List<Verdict> past = new ArrayList<>();
        for (Verdict verdict : newestFirst) {
            if (timeOf(verdict).isAfter(now.toInstant().plus(Duration.ofDays(1)))) {
                verdict.reasons.add("dated in the future");
            } else {
                past.add(verdict);
            }
        }
        for (int i = 0; i < Math.min(last, past.size()); i++) {
            past.get(i).reasons.add("last " + (i + 1) + " of " + last);
        }
        periods.keySet().stream()
                .sorted(Comparator.naturalOrder())
                .forEach(period -> keepNewestOfEach(period, past, now));
        for (Verdict verdict : past) {
            if (within != null
                    && Duration.between(timeOf(verdict), timeOf(past.getFirst()))
                                    .compareTo(within)
                            <= 0) {
                verdict.reasons.add("within the time to keep");
            }
            tags.stream()
                    .filter(verdict.snapshot.label().tags()::contains)
                    .forEach(tag -> verdict.reasons.add("tag " + tag));
        }
    }

    private void keepNewestOfEach(Period period, List<Verdict> newestFirst, ZonedDateTime now) {
        int left = periods.getOrDefault(period, 0);
        String previous = "";
        for (Verdict verdict : newestFirst) {
            String name = period.nameOf(timeOf(verdict).atZone(now.getZone()));
            if (left > 0 && !name.equals(previous)) {
                verdict.reasons.add(period.word + " " + name);
                previous = name;
                left--;
            }
        }
    }

    private static Instant timeOf(Verdict verdict) {
        return verdict.snapshot.label().time();
    }
}
