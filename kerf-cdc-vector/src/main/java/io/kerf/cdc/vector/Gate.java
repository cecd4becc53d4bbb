package io.kerf.cdc.vector;

import io.kerf.cdc.spi.Kernels;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.function.ToIntFunction;

/**
 * Keeps work away from a vector loop until it is the faster one. Before C2 has compiled it, such a loop is a hundred
 * times slower than its scalar twin, and under other compilers or on other hardware it may stay so. Now and then the
 * scalar work pauses for a short race between the two, which is also what brings the loop to C2's notice.
 */
final class Gate {
    /** Small jobs finish before loading the Vector API would have paid off. */
    private static final long BYTES_BEFORE_FIRST_RACE = 8 << 20;

    /** One win could be the scalar side losing its processor. */
    private static final int WINS_NEEDED = 3;

    private final Supplier<Kernels> vector;
    private final ToIntFunction<Kernels> course;
    private final AtomicLong bytesUntilRace = new AtomicLong(BYTES_BEFORE_FIRST_RACE);
    private long interval = 128 << 10;
    private volatile Kernels kernels = Kernels.SCALAR;

    /** The course is a little work that takes every branch of the loop, so that none is compiled as unreachable. */
    Gate(Supplier<Kernels> vector, ToIntFunction<Kernels> course) {
        this.vector = vector;
        this.course = course;
    }

    Kernels kernels() {
        return kernels;
    }

    boolean isOpen() {
        return !kernels.equals(Kernels.SCALAR);
    }

    /** Notes that a loop has gone through some bytes. */
    void scanned(int bytes) {
        if (isOpen() || bytes <= 0) {
            return;
        }
        long left = bytesUntilRace.addAndGet(-bytes);
        // Only the thread that crosses zero races; the others carry on.
        if (left <= 0 && left + bytes > 0) {
            race();
            // Ever rarer, so that they cost nothing where vectors never win.
            interval += interval / 16;
            bytesUntilRace.set(interval);
        }
    }

    void race() {
        Kernels challenger = vector.get();
        for (int win = 0; win < WINS_NEEDED; win++) {
            long start = System.nanoTime();
            int expected = course.applyAsInt(Kernels.SCALAR);
            long middle = System.nanoTime();
            int actual = course.applyAsInt(challenger);
            if (System.nanoTime() - middle >= middle - start || actual != expected) {
                return;
            }
        }
        kernels = challenger;
    }
}
