package io.kerf.cdc.vector;

import io.kerf.cdc.spi.Kernels;
import io.kerf.cdc.spi.Sieve;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** Offers the vector loops to {@link java.util.ServiceLoader}, each from the moment it beats its scalar twin. */
public final class VectorProvider implements Kernels {
    private static final int OLDEST_JAVA = 25;
    private static final long WARM_UP_NANOS = TimeUnit.SECONDS.toNanos(3);
    private static final long PAUSE_NANOS = TimeUnit.MICROSECONDS.toNanos(200);

    private static final int CALLS = 16;

    /** The compiler waits for thousands of calls. Those with nothing to scan count too, and cost next to nothing. */
    private static final int EMPTY_CALLS = 128;

    private static final int STRETCH = 400;

    private final byte[] sample = new byte[Sieve.REACH + CALLS * STRETCH];
    private final Sieve sampleSieve = new Sieve((short) 0x9E37, (short) 0x6A09, (short) (Short.MAX_VALUE - 128));
    private final Gate sieving = new Gate(VectorProvider::vectorKernels, this::sieveCourse);
    private final Gate comparing = new Gate(VectorProvider::vectorKernels, this::compareCourse);

    /** Throws if this runtime lacks the Vector API that the loops were written for; the scalar twins then serve. */
    public VectorProvider() {
        if (Runtime.version().feature() < OLDEST_JAVA
                || ClassLoader.getPlatformClassLoader().getResource("jdk/incubator/vector/Vector.class") == null) {
            throw new UnsupportedOperationException(
                    "vector loops need Java " + OLDEST_JAVA + " and --add-modules jdk.incubator.vector");
        }
        new Random(0).nextBytes(sample);
    }

    @Override
    public String warmUp() {
        long start = System.nanoTime();
        for (Gate gate : new Gate[] {sieving, comparing}) {
            while (!gate.isOpen() && System.nanoTime() - start < WARM_UP_NANOS) {
                gate.race();
                LockSupport.parkNanos(PAUSE_NANOS);
            }
        }
        return sieving.isOpen() ? VectorKernels.BITS + "-bit vectors" : SCALAR.warmUp();
    }

    @Override
    public int nextCandidate(byte[] data, int from, int to, Sieve sieve) {
        int found = sieving.kernels().nextCandidate(data, from, to, sieve);
        sieving.scanned(found - from);
        return found;
    }

    @Override
    public int largest(byte[] data, int from, int to) {
        comparing.scanned(to - from);
        return comparing.kernels().largest(data, from, to);
    }

    @Override
    public int nextAtLeast(byte[] data, int from, int to, int value) {
        int found = comparing.kernels().nextAtLeast(data, from, to, value);
        comparing.scanned(found - from);
        return found;
    }

    private static Kernels vectorKernels() {
        return VectorKernels.INSTANCE;
    }

    private int sieveCourse(Kernels kernels) {
        int sum = 0;
        for (int from = Sieve.REACH; from < sample.length; from += STRETCH) {
            sum += kernels.nextCandidate(sample, from, from + STRETCH, sampleSieve);
        }
        for (int call = 0; call < EMPTY_CALLS; call++) {
            sum += kernels.nextCandidate(sample, Sieve.REACH, Sieve.REACH, sampleSieve);
        }
        return sum;
    }

    private int compareCourse(Kernels kernels) {
        int sum = 0;
        for (int from = Sieve.REACH; from < sample.length; from += STRETCH) {
            sum += kernels.largest(sample, from, from + STRETCH);
            sum += kernels.nextAtLeast(sample, from, from + STRETCH, 0xFF);
        }
        for (int call = 0; call < EMPTY_CALLS; call++) {
            sum += kernels.largest(sample, 0, 0) + kernels.nextAtLeast(sample, 0, 0, 0);
        }
        return sum;
    }
}
