package io.kerf.store;

import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;

/** Pauses between attempts. They double, with jitter, so that those who failed together do not come back together. */
public record Backoff(Duration first, Duration longest) {
    /** Attempts count from 0. */
    public void pause(int attempt) throws InterruptedIOException {
        pause(attempt, Duration.ZERO);
    }

    /** The same, on top of a pause that the other side has asked for. */
    public void pause(int attempt, Duration asked) throws InterruptedIOException {
        long ceiling = Math.min(longest.toNanos(), first.toNanos() << Math.min(attempt, 16));
        try {
            Thread.sleep(asked.plusNanos(ThreadLocalRandom.current().nextLong(ceiling / 2, ceiling)));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while waiting to try again");
        }
    }
}
