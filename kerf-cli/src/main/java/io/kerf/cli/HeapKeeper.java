package io.kerf.cli;

import java.time.Duration;
import java.util.concurrent.locks.LockSupport;

/**
 * Keeps the heap near the size of what is in use. The serial collector would rather grow the heap to its limit than
 * collect it fully, and a low limit would fail on the rare folder with millions of entries.
 */
final class HeapKeeper {
    private static final Duration INTERVAL = Duration.ofMillis(100);

    private HeapKeeper() {}

    static void start() {
        Thread.ofPlatform().daemon().name("kerf-heap").start(() -> {
            long allowed = Runtime.getRuntime().totalMemory();
            while (true) {
                LockSupport.parkNanos(INTERVAL.toNanos());
                if (Runtime.getRuntime().totalMemory() > allowed + allowed / 16) {
                    System.gc();
                    allowed = Runtime.getRuntime().totalMemory();
                }
            }
        });
    }
}
