package io.kerf.text;

import java.time.Duration;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Spans of time as people type and read them. */
public final class Durations {
    private static final Pattern PART = Pattern.compile("\\G[\\h,]*(\\d{1,9})\\h*([a-z]+)");

    private Durations() {}

    /** Reads 90s, 36h, 1y6mo or "2 weeks". A bare m is minutes, a month is 31 days and a year 366. */
    public static Duration parse(String text) {
        String lower = text.strip().toLowerCase(Locale.ROOT);
        Matcher part = PART.matcher(lower);
        Duration total = Duration.ZERO;
        int end = 0;
        while (part.find()) {
            total = total.plus(unit(part.group(2), text).multipliedBy(Long.parseLong(part.group(1))));
            end = part.end();
        }
        if (end == 0 || end < lower.length()) {
            throw notADuration(text);
        }
        return total;
    }

    public static String format(Duration duration) {
        long seconds = duration.toSeconds();
        if (seconds >= 3600) {
            return duration.toHours() + " h " + duration.toMinutesPart() + " min";
        }
        if (seconds >= 60) {
            return duration.toMinutes() + " min " + duration.toSecondsPart() + " s";
        }
        return seconds >= 10 ? seconds + " s" : seconds + "." + duration.toMillisPart() / 100 + " s";
    }

    private static Duration unit(String unit, String text) {
        return switch (unit) {
            case "ms" -> Duration.ofMillis(1);
            case "s", "sec", "secs", "second", "seconds" -> Duration.ofSeconds(1);
            case "m", "min", "mins", "minute", "minutes" -> Duration.ofMinutes(1);
            case "h", "hr", "hrs", "hour", "hours" -> Duration.ofHours(1);
            case "d", "day", "days" -> Duration.ofDays(1);
            case "w", "week", "weeks" -> Duration.ofDays(7);
            case "mo", "month", "months" -> Duration.ofDays(31);
            case "y", "year", "years" -> Duration.ofDays(366);
            default -> throw notADuration(text);
        };
    }

    private static IllegalArgumentException notADuration(String text) {
        return new IllegalArgumentException(
                "'" + text + "' is not a span of time; write it like 90s, 30min, 36h, 14d, 6mo or 1y");
    }
}
