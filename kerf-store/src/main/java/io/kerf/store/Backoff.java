package io.kerf.store;

import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;

/** Pauses between attempts. They double, with jitter, so that those who failed together do not come back together. */
public record Backoff(Duration first, Duration longest) {
    /** Attempts count from 0. */
    public void pause(int attempt) throws InterruptedIOException {
        long ceiling = Math.min(longest.toNanos(), first.toNanos() << Math.min(attempt, 16));
        try {
            Thread.sleep(Duration.ofNanos(ThreadLocalRandom.current().nextLong(ceiling / 2, ceiling)));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while waiting to try again");
        }
    }
}
