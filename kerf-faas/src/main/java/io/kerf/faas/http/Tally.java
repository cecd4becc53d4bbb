package io.kerf.faas.http;

import io.kerf.faas.SandboxState;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Counts one tenant's calls since the platform started. */
final class Tally {
    static final List<SandboxState> START_KINDS = List.of(SandboxState.WARM, SandboxState.DEDUP, SandboxState.COLD);

    /** The upper bounds of the classes of latency, in seconds. */
    static final List<Double> BOUNDS = List.of(
            0.001,
            0.0025,
            0.005,
            0.01,
            0.025,
            0.05,
            0.1,
            0.25,
            0.5,
            1.0,
            2.5,
            5.0,
            10.0,
            30.0,
            60.0,
            Double.POSITIVE_INFINITY);

    private final Map<String, Map<SandboxState, Long>> startsByAction = new HashMap<>();
    private final Map<Outcome, Long> outcomes = new EnumMap<>(Outcome.class);
    private final long[][] classes = new long[START_KINDS.size()][BOUNDS.size()];
    private final long[] totalNanos = new long[START_KINDS.size()];
    private long refusals;
    private int underWay;

    /** The calls with one kind of start; {@code classes} counts them by {@link #BOUNDS}. */
    record Latency(SandboxState start, List<Long> classes, double seconds) {
        long calls() {
            return classes.stream().mapToLong(Long::longValue).sum();
        }
    }

    record Counts(
            Map<String, Map<SandboxState, Long>> startsByAction,
            Map<Outcome, Long> outcomes,
            List<Latency> latencies,
            long refusals,
            int underWay) {
        long starts(String action, SandboxState kind) {
            return startsByAction.getOrDefault(action, Map.of()).getOrDefault(kind, 0L);
        }
    }

    synchronized void count(ActivationRecord record, long nanos) {
        outcomes.merge(record.outcome(), 1L, Long::sum);
        if (record.startKind().isEmpty()) {
            return;
        }
        SandboxState start = record.call().start();
        startsByAction
                .computeIfAbsent(record.name(), _ -> new EnumMap<>(SandboxState.class))
                .merge(start, 1L, Long::sum);
        int bound = 0;
        while (nanos / 1e9 > BOUNDS.get(bound)) {
            bound++;
        }
        int kind = START_KINDS.indexOf(start);
        classes[kind][bound]++;
        totalNanos[kind] += nanos;
    }

    synchronized void refused() {
        refusals++;
    }

    synchronized void underWay(int change) {
        underWay += change;
    }

    synchronized void forget(String action) {
        startsByAction.remove(action);
    }

    synchronized Counts counts() {
        var starts = new TreeMap<String, Map<SandboxState, Long>>();
        startsByAction.forEach((action, kinds) -> starts.put(action, Map.copyOf(kinds)));
        var latencies = new ArrayList<Latency>();
        for (int kind = 0; kind < START_KINDS.size(); kind++) {
            latencies.add(new Latency(
                    START_KINDS.get(kind), Arrays.stream(classes[kind]).boxed().toList(), totalNanos[kind] / 1e9));
        }
        return new Counts(starts, Map.copyOf(outcomes), latencies, refusals, underWay);
    }
}
