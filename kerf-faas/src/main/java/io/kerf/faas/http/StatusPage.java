package io.kerf.faas.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.kerf.faas.Json;
import io.kerf.faas.SandboxState;
import io.kerf.faas.Status;
import io.kerf.faas.control.NodeUsage;
import io.kerf.text.Sizes;
import java.io.IOException;
import java.io.InputStream;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * One tenant's page. It has no script and loads nothing.
 *
 * @param descriptions for each action, its description
 * @param latest its activations, the latest first
 * @param nodes none but for the operator
 */
record StatusPage(
        String tenant,
        Status status,
        List<MemoryHistory.Sample> history,
        Tally.Counts counts,
        Map<String, String> descriptions,
        List<ActivationRecord> latest,
        List<NodeUsage> nodes) {
    private static final int MOST_ROWS = 50;
    private static final int RECENT = 10;
    private static final int LONGEST_TEXT = 160;

    String html() throws IOException {
        var page = new Markup();
        page.add("""
                <!DOCTYPE html>
                <html lang="en"><head><meta charset="utf-8">
                <meta name="viewport" content="width=device-width, initial-scale=1">
                <meta http-equiv="refresh" content="10">
                <link rel="icon" href="data:,">
                <title>%s · Kerf</title><style>""", tenant);
        try (InputStream style = Objects.requireNonNull(StatusPage.class.getResourceAsStream("status.css"))) {
            page.trusted(new String(style.readAllBytes(), UTF_8));
        }
        MemoryHistory.Sample now = history.getLast();
        page.add("</style></head><body><h1>%s</h1>", tenant);
        page.add("<p>Kerf functions at %s UTC</p><ul class=\"figures\">", MemoryPlot.time(now.epochMillis()));
        figure(page, status.sandboxes().size(), "sandboxes");
        figure(page, Sizes.format(now.total()), "held");
        figure(page, Sizes.format(MemoryHistory.unfolded(status)), "without folding");
        figure(page, counts.underWay(), "calls under way");
        figure(page, counts.refusals(), "calls refused");
        page.add("</ul><section><h2>Memory by state</h2>");
        new MemoryPlot(history).drawOn(page);
        page.add("</section>");
        starts(page);
        actions(page);
        activations(page);
        purges(page);
        nodes(page);
        page.add("</body></html>");
        return page.toString();
    }

    private void starts(Markup page) {
        long all = Math.max(
                1, counts.latencies().stream().mapToLong(Tally.Latency::calls).sum());
        page.add("<section><h2>Starts by kind</h2><table id=\"starts\"><tr><th>Start</th><th></th>");
        page.add("<th class=\"number\">Calls</th><th class=\"number\">Share</th>");
        page.add("<th class=\"number\">Mean latency</th></tr>");
        for (Tally.Latency kind : counts.latencies()) {
            String name = kind.start().label();
            double share = 100.0 * kind.calls() / all;
            String mean = kind.calls() == 0
                    ? "-"
                    : String.format(Locale.ROOT, "%.1f ms", 1e3 * kind.seconds() / kind.calls());
            page.add(
                    "<tr><td>%s</td><td class=\"bar\"><i class=\"%s\" style=\"width:%.2f%%\"></i></td>",
                    name, name, share);
            page.add("<td class=\"number\">%d</td><td class=\"number\">%.1f%%</td>", kind.calls(), share);
            page.add("<td class=\"number\">%s</td></tr>", mean);
        }
        page.add("</table></section>");
    }

    private void actions(Markup page) {
        Map<String, List<Status.Sandbox>> sandboxes =
                status.sandboxes().stream().collect(Collectors.groupingBy(Status.Sandbox::action));
        Function<String, List<Status.Sandbox>> of = name -> sandboxes.getOrDefault(name, List.of());
        Function<String, Long> bytes = name ->
                of.apply(name).stream().mapToLong(Status.Sandbox::memoryBytes).sum();
        page.table(
                descriptions.size() > MOST_ROWS
                        ? "The " + MOST_ROWS + " largest of " + descriptions.size() + " actions"
                        : "Actions",
                List.of("Name", "Description", "#Sandboxes", "#Memory", "#Warm starts", "#Dedup", "#Cold"),
                descriptions.keySet().stream()
                        .sorted(Comparator.comparing(bytes).reversed())
                        .limit(MOST_ROWS)
                        .map(name -> List.<Object>of(
                                name,
                                shorten(descriptions.getOrDefault(name, "")),
                                of.apply(name).size(),
                                Sizes.format(bytes.apply(name)),
                                counts.starts(name, SandboxState.WARM),
                                counts.starts(name, SandboxState.DEDUP),
                                counts.starts(name, SandboxState.COLD)))
                        .toList());
    }

    private void activations(Markup page) {
        page.table(
                "Latest activations",
                List.of("Time", "Action", "Start", "#Duration", "Outcome"),
                latest.stream()
                        .limit(RECENT)
                        .map(each -> List.<Object>of(
                                MemoryPlot.time(each.call().startEpochMillis()),
                                each.name(),
                                each.startKind().orElse("-"),
                                each.millis() + " ms",
                                outcome(each)))
                        .toList());
    }

    private void purges(Markup page) {
        page.table(
                "Latest purges",
                List.of("Sandbox", "Action", "Reason"),
                status.purged().reversed().stream()
                        .limit(RECENT)
                        .map(each -> List.<Object>of(each.id(), each.action(), shorten(each.reason())))
                        .toList());
    }

    /** Those that need attention come first. */
    private void nodes(Markup page) {
        page.table(
                nodes.size() > MOST_ROWS ? MOST_ROWS + " of " + nodes.size() + " nodes" : "Nodes, for all tenants",
                List.of("Name", "Agent", "#Sandboxes", "#Memory", "#Cap"),
                nodes.stream()
                        .sorted(Comparator.comparing(NodeUsage::reachable).thenComparing(NodeUsage::name))
                        .limit(MOST_ROWS)
                        .map(each -> List.<Object>of(
                                each.name(),
                                each.reachable() ? "up" : "lost",
                                each.sandboxes(),
                                Sizes.format(each.memoryBytes()),
                                Sizes.format(each.capBytes())))
                        .toList());
    }

    private static void figure(Markup page, Object value, String label) {
        page.add("<li><b>%s</b> %s</li>", value, label);
    }

    private static String outcome(ActivationRecord record) {
        if (record.call().success()) {
            return record.outcome().label();
        }
        JsonNode error = Json.parseObject(record.call().result(), "the result").path("error");
        return record.outcome().label() + ": " + shorten(error.isTextual() ? error.asText() : error.toString());
    }

    private static String shorten(String text) {
        return text.codePointCount(0, text.length()) <= LONGEST_TEXT
                ? text
                : text.substring(0, text.offsetByCodePoints(0, LONGEST_TEXT)) + "…";
    }
}
