package io.kerf.faas.trace;

import io.kerf.faas.SandboxState;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** Takes the measurements of a simulation or a replay. Times are milliseconds from the trace's start. */
public final class Recorder {
    private static final int PERIODS = 200;
    private static final double MIB = 1 << 20;

    private final Map<SandboxState, Long> starts = new EnumMap<>(SandboxState.class);
    private final float[] latencies;
    private final float[] waits;
    private final long[] coldStarts = new long[PERIODS];
    private final double[] byteMillis = new double[PERIODS];
    private final double span;
    private int served;
    private long refused;
    private long failed;
    private double measuredAt;
    private long bytes;
    private long peakBytes;

    /** Memory is averaged over the trace's span, so that a run's last stragglers do not change what is compared. */
    public Recorder(Trace trace) {
        latencies = new float[trace.calls()];
        waits = new float[trace.calls()];
        span = spanOf(trace);
    }

    /** How long a run is watched at least: a second past the last call of a very short trace. */
    public static double spanOf(Trace trace) {
        return (double) (trace.spanMillis() + (trace.spanMillis() < 10_000 ? 1000 : 0));
    }

    public synchronized void served(SandboxState start, double arrival, double latency, double runMillis) {
        starts.merge(start, 1L, Long::sum);
        coldStarts[period(arrival)] += start == SandboxState.COLD ? 1 : 0;
        latencies[served] = (float) latency;
        waits[served++] = (float) Math.max(0, latency - runMillis);
    }

    public synchronized void refused() {
        refused++;
    }

    public synchronized void failed() {
        failed++;
    }

    /** The memory in use from now on. */
    public synchronized void memory(double now, long inUse) {
        double until = Math.min(now, span);
        for (int period = period(measuredAt); period < PERIODS && measuredAt < until; period++) {
            double end = Math.min(until, (period + 1) * span / PERIODS);
            byteMillis[period] += bytes * (end - measuredAt);
            measuredAt = end;
        }
        bytes = inUse;
        peakBytes = Math.max(peakBytes, inUse);
    }

    public synchronized Outcome finish(String policy) {
        memory(span, bytes);
        List<Outcome.Period> timeline = new ArrayList<>();
        double length = span / PERIODS;
        for (int i = 0; i < PERIODS; i++) {
            timeline.add(new Outcome.Period((i + 1) * length / 1000, byteMillis[i] / length / MIB, coldStarts[i]));
        }
        return new Outcome(
                policy,
                served + refused + failed,
                starts.getOrDefault(SandboxState.COLD, 0L),
                starts.getOrDefault(SandboxState.DEDUP, 0L),
                starts.getOrDefault(SandboxState.WARM, 0L),
                refused,
                failed,
                spread(latencies),
                spread(waits),
                rounded(Arrays.stream(byteMillis).sum() / span / MIB),
                rounded(peakBytes / MIB),
                span / 1000,
                timeline);
    }

    private int period(double time) {
        return Math.min(PERIODS - 1, (int) (time / span * PERIODS));
    }

    private Outcome.Spread spread(float[] values) {
        Arrays.sort(values, 0, served);
        double sum = 0;
        for (int i = 0; i < served; i++) {
            sum += values[i];
        }
        return new Outcome.Spread(
                rounded(sum / Math.max(1, served)),
                at(values, 500),
                at(values, 900),
                at(values, 950),
                at(values, 990),
                at(values, 999),
                at(values, 1000));
    }

    private double at(float[] sorted, long perThousand) {
        return served == 0 ? 0 : rounded(sorted[(int) Math.ceilDiv(served * perThousand, 1000) - 1]);
    }

    private static double rounded(double value) {
        return Math.round(value * 100) / 100.0;
    }
}
