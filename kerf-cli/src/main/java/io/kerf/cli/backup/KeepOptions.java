package io.kerf.cli.backup;

import io.kerf.backup.upkeep.Retention;
import io.kerf.backup.upkeep.Retention.Period;
import io.kerf.text.Durations;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that make up a policy for forgetting. */
final class KeepOptions {
    private final Map<Period, Integer> periods = new EnumMap<>(Period.class);

    @Option(names = "--keep-last", paramLabel = "N", description = "Keep the N newest.")
    @Nullable
    Integer last;

    @Option(
            names = "--keep-within",
            paramLabel = "SPAN",
            description = "Keep all made within this span before the newest, such as 36h, 14d or 6mo.")
    @Nullable
    String within;

    @Option(names = "--keep-tag", paramLabel = "TAG", description = "Keep all with this tag.")
    List<String> tags = new ArrayList<>();

    @Option(
            names = "--keep-hourly",
            paramLabel = "N",
            description = "Keep the newest of each of the last N hours that have one.")
    void hourly(int count) {
        periods.put(Period.HOURLY, count);
    }

    @Option(names = "--keep-daily", paramLabel = "N", description = "The same for days.")
    void daily(int count) {
        periods.put(Period.DAILY, count);
    }

    @Option(names = "--keep-weekly", paramLabel = "N", description = "The same for weeks, which start on Monday.")
    void weekly(int count) {
        periods.put(Period.WEEKLY, count);
    }

    @Option(names = "--keep-monthly", paramLabel = "N", description = "The same for months.")
    void monthly(int count) {
        periods.put(Period.MONTHLY, count);
    }

    @Option(names = "--keep-yearly", paramLabel = "N", description = "The same for years.")
    void yearly(int count) {
        periods.put(Period.YEARLY, count);
    }

    Optional<Retention> policy() {
        if (last == null && within == null && tags.isEmpty() && periods.isEmpty()) {
            return Optional.empty();
        }
        return Optional.of(new Retention(
                last == null ? 0 : last, periods, within == null ? null : span(within), Tags.split(tags)));
    }

    /** Other backup tools read "6m" as months, and a wrong guess here would forget nearly everything. */
    private static Duration span(String text) {
        if (text.matches("(?i).*\\d\\s*m(?![a-z]).*")) {
            throw new IllegalArgumentException("'" + text + "' could mean minutes or months; write min or mo");
        }
        return Durations.parse(text);
    }
}
