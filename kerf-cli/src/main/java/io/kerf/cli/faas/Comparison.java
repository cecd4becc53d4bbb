package io.kerf.cli.faas;

import io.kerf.cli.Output;
import io.kerf.cli.report.Page;
import io.kerf.faas.Json;
import io.kerf.faas.trace.Outcome;
import io.kerf.faas.trace.Trace;
import io.kerf.text.Durations;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;

/** The outcomes of one trace side by side: as a table, as JSON and as a page. */
record Comparison(Path path, Trace trace, String cluster, List<Outcome> outcomes) {
    static String cluster(int nodes, int capMb) {
        return count(nodes) + (nodes == 1 ? " node of " : " nodes of ") + count(capMb) + " MB";
    }

    static String count(double value) {
        return String.format(Locale.ROOT, "%,.0f", value);
    }

    static String millis(double value) {
        return String.format(Locale.ROOT, value < 100 ? "%.1f" : "%,.0f", value);
    }

    void print(Output out, boolean json) throws IOException {
        if (json) {
            out.json(generator ->
                    Json.MAPPER.writeValue(generator, outcomes.size() == 1 ? outcomes.getFirst() : outcomes));
        } else {
            out.line(summary());
            out.table(table());
        }
    }

    String html(String command) throws IOException {
        var page = new Page("faas " + command, "Policies compared");
        page.element("p", path + ": " + summary());
        Comparator<Outcome> unserved = Comparator.comparingLong(each -> each.coldStarts() + each.refused());
        List<Outcome> simulated =
                outcomes.stream().filter(each -> !each.policy().equals("live")).toList();
        Outcome best = simulated.stream()
                .min(unserved.thenComparingDouble(Outcome::meanMemoryMb))
                .orElseThrow();
        Outcome fixed = simulated.getFirst();
        page.verdict("Best in simulation: " + describe(best)
                + (best.equals(fixed) ? "" : ", against " + describe(fixed)) + ".");
        page.table(table(), outcomes.indexOf(best) + 1);
        var plots = new OutcomePlots(outcomes);
        page.section(
                "Starts that were not warm",
                "A cold start loads the action; a dedup start wakes a folded sandbox.",
                plots.starts());
        page.section(
                "Waiting",
                "Latency without the function's own running time, by percentile. The scale is logarithmic.",
                plots.waiting());
        page.section("Memory", "Sandboxes, patches, bases and the registry, on all nodes together.", plots.memory());
        page.section("Cold starts so far", "Counted from the start of the trace.", plots.coldStarts());
        return page.toString();
    }

    private static String describe(Outcome outcome) {
        return outcome.policy() + " with " + count((double) outcome.coldStarts()) + " cold starts in "
                + count(outcome.meanMemoryMb()) + " MB";
    }

    private String summary() {
        return count(trace.calls()) + " calls of " + count(trace.functions().size()) + " functions in "
                + Durations.format(Duration.ofMillis(trace.spanMillis())) + ", on " + cluster;
    }

    private List<List<String>> table() {
        var rows = new ArrayList<List<String>>();
        rows.add(List.of(
                "Policy",
                "Cold",
                "Dedup",
                "Warm",
                "Refused",
                "Failed",
                "p50 ms",
                "p90 ms",
                "p99 ms",
                "p99.9 ms",
                "Mean wait ms",
                "Mean MB",
                "Peak MB"));
        for (Outcome each : outcomes) {
            rows.add(List.of(
                    each.policy(),
                    count((double) each.coldStarts()),
                    count((double) each.dedupStarts()),
                    count((double) each.warmStarts()),
                    count((double) each.refused()),
                    count((double) each.failed()),
                    millis(each.latencyMs().p50()),
                    millis(each.latencyMs().p90()),
                    millis(each.latencyMs().p99()),
                    millis(each.latencyMs().p999()),
                    millis(each.waitMs().mean()),
                    count(each.meanMemoryMb()),
                    count(each.peakMemoryMb())));
        }
        return rows;
    }
}
