package io.kerf.testing;

import java.time.Duration;
import java.util.concurrent.Callable;

/** Waits for what another process or thread will bring about. */
public final class Eventually {
    private Eventually() {}

    /** Waits long enough for a loaded machine. */
    public static void holds(String what, Callable<Boolean> condition) {
        Duration limit = Duration.ofSeconds(60);
        long start = System.nanoTime();
        try {
            while (!condition.call()) {
                if (System.nanoTime() - start > limit.toNanos()) {
                    throw new AssertionError("gave up waiting until " + what);
                }
                Thread.sleep(40);
            }
        } catch (Exception e) {
            throw new AssertionError("failed while waiting until " + what, e);
        }
    }
}
