package io.kerf.remote.ops;

import java.time.Duration;
import java.util.function.LongSupplier;

/** Allows a steady rate, and a burst on top of it. Thread-safe. */
public final class TokenBucket {
    private final double perSecond;
    private final double burst;
    private final LongSupplier nanos;
    private double tokens;
    private long filledAt;

    public TokenBucket(double perSecond, double burst, LongSupplier nanos) {
        this.perSecond = perSecond;
        this.burst = burst;
        this.nanos = nanos;
        this.tokens = burst;
        this.filledAt = nanos.getAsLong();
    }

    /** Takes the tokens and returns zero, or takes none and returns how long it is until there are enough. */
    public synchronized Duration take(long count) {
        long now = nanos.getAsLong();
        tokens = Math.min(burst, tokens + (now - filledAt) / 1e9 * perSecond);
        filledAt = now;
        if (tokens < count) {
            return Duration.ofMillis((long) Math.ceil((count - tokens) / perSecond * 1000));
        }
        tokens -= count;
        return Duration.ZERO;
    }
}
