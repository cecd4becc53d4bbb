package io.kerf.faas.trace;

import com.fasterxml.jackson.annotation.JsonIgnore;
import java.util.List;

/**
 * How a trace fared. Memory is that of all nodes together.
 *
 * @param refused the requests that got status 429
 * @param failed those that got any other error; the four other counts leave them out
 * @param latencyMs of the requests that were served, from arrival to answer
 * @param waitMs the same without the function's usual running time: queueing, starting and waking
 */
public record Outcome(
        String policy,
        long requests,
        long coldStarts,
        long dedupStarts,
        long warmStarts,
        long refused,
        long failed,
        Spread latencyMs,
        Spread waitMs,
        double meanMemoryMb,
        double peakMemoryMb,
        double seconds,
        @JsonIgnore List<Period> timeline) {

    /** A distribution. */
    public record Spread(double mean, double p50, double p90, double p95, double p99, double p999, double max) {}

    /** One of the equal stretches that the run is cut into, which ends {@code seconds} after the start. */
    public record Period(double seconds, double meanMemoryMb, long coldStarts) {}
}
