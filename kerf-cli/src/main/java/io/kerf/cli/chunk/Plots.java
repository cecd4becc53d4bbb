package io.kerf.cli.chunk;

import io.kerf.cli.report.Svg;
import io.kerf.text.Sizes;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.ToLongFunction;

/** The report's plots. */
record Plots(List<Finding> findings) {
    private static final int WIDTH = 1000;
    private static final int LABELS = 340;
    private static final int BARS = 570;
    private static final int ROW = 26;
    private static final int THICKNESS = 18;
    private static final int LONGEST_LABEL = 42;

    private static final int SMALL_WIDTH = 320;
    private static final int SMALL_MARGIN = 18;
    private static final int SMALL_BARS = 90;

    private record Part(String style, String name, ToLongFunction<Finding> bytes) {}

    private static final List<Part> PARTS = List.of(
            new Part("stored", "Left", Plots::patched),
            new Part("patches", "Saved by patches", finding -> compressed(finding) - patched(finding)),
            new Part(
                    "compression",
                    "Saved by compression",
                    finding -> finding.counts().uniqueBytes() - compressed(finding)),
            new Part(
                    "duplicates",
                    "Duplicates",
                    finding -> finding.counts().bytes() - finding.counts().uniqueBytes()));

    /** For each chunker, the whole input split by what became of it. */
    Svg savings() {
        Svg svg = labelledRows("What each step saves", 1);
        double legend = LABELS;
        for (Part part : PARTS) {
            svg.box(part.style, legend, findings.size() * ROW + 7, 12, 12, part.name);
            svg.text(legend + 17, (findings.size() + 0.5) * ROW, "start", part.name);
            legend += 40 + 7 * part.name.length();
        }
        for (int row = 0; row < findings.size(); row++) {
            Finding finding = findings.get(row);
            double x = LABELS;
            for (Part part : PARTS) {
                long bytes = part.bytes.applyAsLong(finding);
                double width =
                        (double) BARS * bytes / Math.max(1, finding.counts().bytes());
                bar(svg, part.style, row, x, width, part.name + ": " + Sizes.format(bytes));
                x += width;
            }
        }
        return svg;
    }

    /** One bar for each chunker, from zero. */
    Svg bars(String description, ToLongFunction<Finding> value, Function<Long, String> format) {
        Svg svg = labelledRows(description, 0);
        long greatest = Math.max(1, findings.stream().mapToLong(value).max().orElse(0));
        for (int row = 0; row < findings.size(); row++) {
            long amount = value.applyAsLong(findings.get(row));
            double width = (double) BARS * amount / greatest;
            bar(svg, "stored", row, LABELS, width, format.apply(amount));
            svg.text(LABELS + width + 6, (row + 0.5) * ROW, "start", format.apply(amount));
        }
        return svg;
    }

    /** The chunks by size, on a logarithmic axis that all findings share. */
    Svg histogram(Finding finding) {
        int lowest = findings.stream()
                .mapToInt(each -> (int) octave(each.counts().percentile(0)))
                .min()
                .orElse(0);
        int highest = findings.stream()
                        .mapToInt(each -> (int) octave(each.counts().percentile(100)))
                        .max()
                        .orElse(0)
                + 1;
        double perOctave = (SMALL_WIDTH - 2.0 * SMALL_MARGIN) / (highest - lowest);
        Svg svg = new Svg(SMALL_WIDTH, SMALL_BARS + 26, "Chunk sizes of " + Analysis.label(finding));
        int stride = (highest - lowest) / 7 + 1;
        for (int octave = Math.ceilDiv(lowest, stride) * stride; octave <= highest; octave += stride) {
            double x = SMALL_MARGIN + (octave - lowest) * perOctave;
            svg.box("rule", x, 0, 1, SMALL_BARS + 4, "");
            svg.text(x, SMALL_BARS + 14, "middle", Analysis.binary(1L << octave));
        }
        Map<Integer, Long> classes = finding.counts().histogram();
        long tallest = Collections.max(classes.values());
        classes.forEach((size, count) -> {
            double height = Math.max(1, (double) SMALL_BARS * count / tallest);
            svg.box(
                    "stored",
                    SMALL_MARGIN + (octave(size) - lowest) * perOctave,
                    SMALL_BARS - height,
                    perOctave / 4 - 0.4,
                    height,
                    count + " chunks from " + size + " bytes");
        });
        return svg;
    }

    /** The base 2 logarithm, linear between powers of two like the histogram's classes. */
    private static double octave(int size) {
        int power = Integer.highestOneBit(Math.max(1, size));
        return Integer.numberOfTrailingZeros(power) + (double) Math.max(0, size - power) / power;
    }

    private Svg labelledRows(String description, int extraRows) {
        Svg svg = new Svg(WIDTH, (findings.size() + extraRows) * ROW, description);
        for (int row = 0; row < findings.size(); row++) {
            String label = Analysis.label(findings.get(row));
            svg.text(
                    LABELS - 10,
                    (row + 0.5) * ROW,
                    "end",
                    label.length() > LONGEST_LABEL ? label.substring(0, LONGEST_LABEL - 1) + "…" : label);
        }
        return svg;
    }

    private static void bar(Svg svg, String style, int row, double x, double width, String tooltip) {
        svg.box(style, x, row * ROW + (ROW - THICKNESS) / 2.0, width, THICKNESS, tooltip);
    }

    private static long compressed(Finding finding) {
        Finding.Packing packing = finding.packing();
        return packing == null ? finding.counts().uniqueBytes() : packing.compressedBytes();
    }

    private static long patched(Finding finding) {
        Finding.Packing packing = finding.packing();
        return packing == null ? finding.counts().uniqueBytes() : packing.patchedBytes();
    }
}
