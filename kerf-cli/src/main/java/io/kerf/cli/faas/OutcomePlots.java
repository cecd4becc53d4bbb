package io.kerf.cli.faas;

import static io.kerf.cli.faas.Comparison.count;

import io.kerf.cli.report.Svg;
import io.kerf.faas.trace.Outcome;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.DoubleStream;

/** The plots of a {@link Comparison}. A policy has one colour throughout, by the style of its name. */
record OutcomePlots(List<Outcome> outcomes) {
    private static final int WIDTH = 1000;
    private static final int LEFT = 90;
    private static final int ACROSS = 870;
    private static final int TOP = 34;
    private static final int HEIGHT = 220;
    private static final int ROW = 28;
    private static final int BARS = 640;
    private static final List<String> PERCENTILES = List.of("p50", "p90", "p95", "p99", "p99.9", "max");

    Svg starts() {
        var svg = new Svg(WIDTH, outcomes.size() * ROW, "Cold and dedup starts of each policy");
        double most = outcomes.stream()
                .mapToDouble(each -> (double) Math.max(1, each.coldStarts() + each.dedupStarts()))
                .max()
                .orElse(1);
        for (int row = 0; row < outcomes.size(); row++) {
            Outcome each = outcomes.get(row);
            double cold = BARS * (each.coldStarts() / most);
            double dedup = BARS * (each.dedupStarts() / most);
            double middle = (row + 0.5) * ROW;
            String words = count((double) each.coldStarts()) + " cold"
                    + (dedup > 0 ? ", " + count((double) each.dedupStarts()) + " dedup (grey)" : "");
            svg.text(LEFT - 10, middle, "end", each.policy());
            svg.box(each.policy(), LEFT, middle - 9, cold, 18, words);
            svg.box("compression", LEFT + cold, middle - 9, dedup, 18, words);
            svg.text(LEFT + cold + dedup + 6, middle, "start", words);
        }
        return svg;
    }

    Svg waiting() {
        Function<Outcome, double[]> decades = each -> DoubleStream.of(
                        each.waitMs().p50(),
                        each.waitMs().p90(),
                        each.waitMs().p95(),
                        each.waitMs().p99(),
                        each.waitMs().p999(),
                        each.waitMs().max())
                .map(millis -> Math.log10(Math.max(1, millis)))
                .toArray();
        int top = (int) Math.max(1, Math.ceil(greatest(decades)));
        Svg svg = lines("Waiting time by percentile", decades, top);
        for (int decade = 0; decade <= top; decade++) {
            level(svg, (double) decade / top, (decade == 0 ? "≤ " : "") + count(Math.pow(10, decade)) + " ms");
        }
        for (int i = 0; i < PERCENTILES.size(); i++) {
            mark(svg, (double) i / (PERCENTILES.size() - 1), PERCENTILES.get(i));
        }
        return svg;
    }

    Svg memory() {
        return overTime(
                "Memory over time",
                " MB",
                each -> each.timeline().stream()
                        .mapToDouble(Outcome.Period::meanMemoryMb)
                        .toArray());
    }

    Svg coldStarts() {
        return overTime("Cold starts over time", "", each -> {
            double[] counts = each.timeline().stream()
                    .mapToDouble(period -> (double) period.coldStarts())
                    .toArray();
            Arrays.parallelPrefix(counts, Double::sum);
            return counts;
        });
    }

    private Svg overTime(String description, String unit, Function<Outcome, double[]> values) {
        double greatest = Math.max(1, greatest(values));
        double step = Math.max(1, roundStep(greatest / 5));
        int steps = (int) Math.ceil(greatest / step);
        Svg svg = lines(description, values, steps * step);
        for (int i = 0; i <= steps; i++) {
            level(svg, (double) i / steps, count(i * step) + unit);
        }
        double seconds = outcomes.getFirst().seconds();
        int perUnit = seconds >= 18_000 ? 3600 : seconds >= 300 ? 60 : 1;
        BigDecimal stride = BigDecimal.valueOf(roundStep(seconds / perUnit / 10));
        for (var at = BigDecimal.ZERO; at.doubleValue() * perUnit <= seconds; at = at.add(stride)) {
            String name = perUnit == 3600 ? " h" : perUnit == 60 ? " min" : " s";
            mark(
                    svg,
                    at.doubleValue() * perUnit / seconds,
                    at.stripTrailingZeros().toPlainString() + name);
        }
        return svg;
    }

    /** One line for each policy through evenly spaced values, under a legend. */
    private Svg lines(String description, Function<Outcome, double[]> values, double top) {
        var svg = new Svg(WIDTH, TOP + HEIGHT + 28, description);
        for (int index = 0; index < outcomes.size(); index++) {
            Outcome each = outcomes.get(index);
            svg.box(each.policy(), LEFT + 110 * index, 4, 12, 12, each.policy());
            svg.text(LEFT + 110 * index + 17, 10, "start", each.policy());
            double[] heights = values.apply(each);
            double[] xs = new double[heights.length];
            Arrays.setAll(xs, i -> LEFT + (double) ACROSS * i / (xs.length - 1));
            Arrays.setAll(heights, i -> TOP + HEIGHT * (1 - heights[i] / top));
            svg.line(each.policy(), xs, heights, each.policy());
        }
        return svg;
    }

    private double greatest(Function<Outcome, double[]> values) {
        return outcomes.stream()
                .map(values)
                .flatMapToDouble(Arrays::stream)
                .max()
                .orElse(0);
    }

    private static void level(Svg svg, double share, String label) {
        double y = TOP + HEIGHT * (1 - share);
        svg.box("grid", LEFT, y, ACROSS, 1, "");
        svg.text(LEFT - 10, y, "end", label);
    }

    private static void mark(Svg svg, double share, String label) {
        svg.box("grid", LEFT + ACROSS * share, TOP + HEIGHT, 1, 5, "");
        svg.text(LEFT + ACROSS * share, TOP + HEIGHT + 16, "middle", label);
    }

    /** The next of 1, 2, 5, 10 and so on. */
    private static double roundStep(double least) {
        double power = Math.pow(10, Math.floor(Math.log10(least)));
        return DoubleStream.of(1, 2, 5)
                .map(factor -> factor * power)
                .filter(step -> step >= least)
                .findFirst()
                .orElse(10 * power);
    }
}
