package io.kerf.faas.http;

import io.kerf.faas.SandboxState;
import io.kerf.faas.Status;
import io.kerf.faas.control.NodeUsage;
import io.prometheus.metrics.expositionformats.PrometheusTextFormatWriter;
import io.prometheus.metrics.model.snapshots.ClassicHistogramBuckets;
import io.prometheus.metrics.model.snapshots.CounterSnapshot;
import io.prometheus.metrics.model.snapshots.CounterSnapshot.CounterDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot.GaugeDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.HistogramSnapshot;
import io.prometheus.metrics.model.snapshots.HistogramSnapshot.HistogramDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** One answer to Prometheus. It is put together for its caller, where a shared registry would show everyone's. */
final class Scrape {
    private static final String PREFIX = "kerf_faas_";

    private final Map<String, GaugeSnapshot.Builder> gauges = new HashMap<>();
    private final Map<String, CounterSnapshot.Builder> counters = new HashMap<>();
    private final HistogramSnapshot.Builder latencies = HistogramSnapshot.builder()
            .name(PREFIX + "call_seconds")
            .help("Time from a call's arrival to its result, by kind of start.");

    void addTenant(String name, Status status, Tally.Counts counts) {
        Labels tenant = Labels.of("tenant", name);
        addMemory(tenant, status);
        for (String action : counts.startsByAction().keySet()) {
            for (SandboxState kind : Tally.START_KINDS) {
                Labels labels = tenant.add("action", action).add("start", kind.label());
                counter("starts", "Calls by kind of start.", labels, counts.starts(action, kind));
            }
        }
        for (Outcome outcome : Outcome.values()) {
            long calls = counts.outcomes().getOrDefault(outcome, 0L);
            counter("activations", "Calls by how they ended.", tenant.add("status", outcome.label()), calls);
        }
        counter("refusals", "Calls refused for lack of room.", tenant, counts.refusals());
        gauge("calls_under_way", "Calls that wait or run.", tenant, counts.underWay());
        for (Tally.Latency latency : counts.latencies()) {
            latencies.dataPoint(HistogramDataPointSnapshot.builder()
                    .labels(tenant.add("start", latency.start().label()))
                    .classicHistogramBuckets(ClassicHistogramBuckets.of(Tally.BOUNDS, latency.classes()))
                    .sum(latency.seconds())
                    .build());
        }
    }

    void addNode(NodeUsage usage) {
        Labels node = Labels.of("node", usage.name());
        gauge("node_up", "1 if the node's agent answers.", node, usage.reachable() ? 1 : 0);
        gauge("node_sandboxes", "Sandboxes on the node.", node, usage.sandboxes());
        gauge("node_memory_bytes", "Memory that counts towards the node's cap.", node, usage.memoryBytes());
        gauge("node_cap_bytes", "The node's memory cap.", node, usage.capBytes());
    }

    Response response() throws IOException {
        MetricSnapshots.Builder all = MetricSnapshots.builder().metricSnapshot(latencies.build());
        gauges.values().forEach(each -> all.metricSnapshot(each.build()));
        counters.values().forEach(each -> all.metricSnapshot(each.build()));
        var text = new ByteArrayOutputStream();
        PrometheusTextFormatWriter.create().write(text, all.build());
        return Response.of(200, PrometheusTextFormatWriter.CONTENT_TYPE, text.toByteArray());
    }

    private void addMemory(Labels tenant, Status status) {
        List<Long> bytes = MemoryHistory.bytesByPart(status);
        for (int part = 0; part < bytes.size(); part++) {
            Labels labels = tenant.add("state", MemoryHistory.PARTS.get(part));
            gauge("memory_bytes", "Memory of sandboxes by state; shared is that of bases.", labels, bytes.get(part));
        }
        for (SandboxState state : MemoryHistory.STATES) {
            long count = status.sandboxes().stream()
                    .filter(sandbox -> sandbox.state() == state)
                    .count();
            gauge("sandboxes", "Sandboxes by state.", tenant.add("state", state.label()), count);
        }
        gauge("unfolded_bytes", "What the sandboxes would hold unfolded.", tenant, MemoryHistory.unfolded(status));
    }

    private void gauge(String name, String help, Labels labels, long value) {
        gauges.computeIfAbsent(
                        name, _ -> GaugeSnapshot.builder().name(PREFIX + name).help(help))
                .dataPoint(GaugeDataPointSnapshot.builder()
                        .labels(labels)
                        .value((double) value)
                        .build());
    }

    private void counter(String name, String help, Labels labels, long value) {
        counters.computeIfAbsent(
                        name, _ -> CounterSnapshot.builder().name(PREFIX + name).help(help))
                .dataPoint(CounterDataPointSnapshot.builder()
                        .labels(labels)
                        .value((double) value)
                        .build());
    }
}
