package io.kerf.faas.http;

import io.kerf.faas.http.MemoryHistory.Sample;
import io.kerf.text.Sizes;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;

/** Draws memory by state over time as stacked areas. */
final class MemoryPlot {
    private static final DateTimeFormatter TIME =
            DateTimeFormatter.ofPattern("HH:mm:ss", Locale.ROOT).withZone(ZoneOffset.UTC);
    private static final int LEFT = 70;
    private static final int RIGHT = 960;
    private static final int TOP = 10;
    private static final int BOTTOM = 230;
    private static final int DIVISIONS = 4;
    private static final long SHORTEST_MILLIS = 60_000;

    private final List<Sample> samples;
    private final long end;
    private final long span;
    private final long bytesPerDivision;

    /** There is at least one sample. */
    MemoryPlot(List<Sample> samples) {
        this.samples = samples;
        end = samples.getLast().epochMillis();
        span = Math.max(SHORTEST_MILLIS, end - samples.getFirst().epochMillis());
        bytesPerDivision =
                roundUp(samples.stream().mapToLong(Sample::total).max().orElse(0) / DIVISIONS + 1);
    }

    static String time(long epochMillis) {
        return TIME.format(Instant.ofEpochMilli(epochMillis));
    }

    void drawOn(Markup page) {
        page.add("<svg id=\"memory\" viewBox=\"0 0 1000 255\" role=\"img\" aria-label=\"Memory by state over time\">");
        for (int i = 0; i <= DIVISIONS; i++) {
            double y = y(i * bytesPerDivision);
            page.add("<path class=\"rule\" d=\"M%d %.1fH%d\"/>", LEFT, y, RIGHT);
            page.add(
                    "<text x=\"%d\" y=\"%.1f\" text-anchor=\"end\">%s</text>",
                    LEFT - 8, y + 4, Sizes.format(i * bytesPerDivision));
            long when = end - span * i / DIVISIONS;
            page.add("<text x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">%s</text>", x(when), BOTTOM + 20, time(when));
        }
        for (int part = 0; part < MemoryHistory.PARTS.size(); part++) {
            String name = MemoryHistory.PARTS.get(part);
            String points = edge(samples, part + 1) + edge(samples.reversed(), part);
            page.add("<polygon class=\"%s\" points=\"%s\"><title>%s</title></polygon>", name, points, name);
        }
        page.add("</svg><ul class=\"legend\">");
        for (int part = MemoryHistory.PARTS.size() - 1; part >= 0; part--) {
            String name = MemoryHistory.PARTS.get(part);
            page.add(
                    "<li><i class=\"%s\"></i>%s <b>%s</b></li>",
                    name, name, Sizes.format(samples.getLast().bytes().get(part)));
        }
        page.add("</ul>");
    }

    /** The line along the top of the lowest so many parts. */
    private String edge(List<Sample> along, int parts) {
        var points = new StringBuilder();
        for (Sample sample : along) {
            long bytes = sample.bytes().stream()
                    .limit(parts)
                    .mapToLong(Long::longValue)
                    .sum();
            points.append(Math.round(x(sample.epochMillis()) * 10) / 10.0)
                    .append(',')
                    .append(Math.round(y(bytes) * 10) / 10.0)
                    .append(' ');
        }
        return points.toString();
    }

    private double x(long epochMillis) {
        return RIGHT - (double) (RIGHT - LEFT) * (end - epochMillis) / span;
    }

    private double y(long bytes) {
        return BOTTOM - (double) (BOTTOM - TOP) * bytes / (DIVISIONS * bytesPerDivision);
    }

    /** The next number of megabytes that starts with 1, 2 or 5. */
    private static long roundUp(long bytes) {
        for (long power = 1_000_000; ; power *= 10) {
            for (int digit : new int[] {1, 2, 5}) {
                if (digit * power >= bytes) {
                    return digit * power;
                }
            }
        }
    }
}
