package io.kerf.cdc.vector;

import static io.kerf.cdc.spi.Sieve.FAR;
import static io.kerf.cdc.spi.Sieve.LAG;
import static io.kerf.cdc.spi.Sieve.NEAR;

import io.kerf.cdc.spi.Kernels;
import io.kerf.cdc.spi.Sieve;
import jdk.incubator.vector.ByteVector;
import jdk.incubator.vector.ShortVector;
import jdk.incubator.vector.VectorMask;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorShape;
import jdk.incubator.vector.VectorSpecies;

/**
 * The vector twins. Each loop is one method that calls no helper: the Vector API's own inlining exhausts C2's budget,
 * and a helper left out of line would put every vector on the heap.
 */
final class VectorKernels implements Kernels {
    static final int BITS = Integer.getInteger(
            "io.kerf.cdc.vector.bits", Math.min(ByteVector.SPECIES_PREFERRED.vectorBitSize(), Byte.SIZE * LAG));

    private static final VectorSpecies<Byte> BYTES = VectorSpecies.of(byte.class, VectorShape.forBitSize(BITS));
    private static final VectorSpecies<Short> SHORTS = BYTES.withLanes(short.class);
    private static final int STEP = BYTES.length();

    static final Kernels INSTANCE = new VectorKernels();

    /** Flipping it makes the signed order of bytes their unsigned order. */
    private static final byte SIGN = Byte.MIN_VALUE;

    @Override
    public int nextCandidate(byte[] data, int from, int to, Sieve sieve) {
        int end = wholeVectorsEnd(from, to);
        int found = sift(data, from, end, sieve.first(), sieve.second(), sieve.threshold());
        return found < end ? found : SCALAR.nextCandidate(data, end, to, sieve);
    }

    @Override
    public int largest(byte[] data, int from, int to) {
        int end = wholeVectorsEnd(from, to);
        return Math.max(maximum(data, from, end), SCALAR.largest(data, end, to));
    }

    @Override
    public int nextAtLeast(byte[] data, int from, int to, int value) {
        int end = wholeVectorsEnd(from, to);
        int found = reach(data, from, end, (byte) value);
        return found < end ? found : SCALAR.nextAtLeast(data, end, to, value);
    }

    private static int wholeVectorsEnd(int from, int to) {
        return from + (Math.max(to - from, 0) & -STEP);
    }

    /** A lane holds a pair of bytes, so even and odd positions take one vector each. */
    private static int sift(byte[] data, int from, int end, short first, short second, short threshold) {
        if (from >= end) {
            return end;
        }
        ShortVector firsts = ShortVector.broadcast(SHORTS, first);
        ShortVector seconds = ShortVector.broadcast(SHORTS, second);
        ShortVector thresholds = ShortVector.broadcast(SHORTS, threshold);
        ShortVector oldEvenNear =
                ByteVector.fromArray(BYTES, data, from - NEAR - LAG).reinterpretAsShorts();
        ShortVector oldEvenFar =
                ByteVector.fromArray(BYTES, data, from - FAR - LAG).reinterpretAsShorts();
        ShortVector oldOddNear =
                ByteVector.fromArray(BYTES, data, from + 1 - NEAR - LAG).reinterpretAsShorts();
        ShortVector oldOddFar =
                ByteVector.fromArray(BYTES, data, from + 1 - FAR - LAG).reinterpretAsShorts();
        for (int i = from; i < end; i += STEP) {
            ShortVector evenNear = ByteVector.fromArray(BYTES, data, i - NEAR).reinterpretAsShorts();
            ShortVector evenFar = ByteVector.fromArray(BYTES, data, i - FAR).reinterpretAsShorts();
            ShortVector oddNear =
                    ByteVector.fromArray(BYTES, data, i + 1 - NEAR).reinterpretAsShorts();
            ShortVector oddFar = ByteVector.fromArray(BYTES, data, i + 1 - FAR).reinterpretAsShorts();
            ShortVector even = evenNear.sub(oldEvenNear)
                    .mul(firsts)
                    .add(evenFar.sub(oldEvenFar).mul(seconds));
            ShortVector odd = oddNear.sub(oldOddNear)
                    .mul(firsts)
                    .add(oddFar.sub(oldOddFar).mul(seconds));
            if (even.max(odd).compare(VectorOperators.GT, thresholds).anyTrue()) {
                int evenLane = even.compare(VectorOperators.GT, thresholds).firstTrue();
                int oddLane = odd.compare(VectorOperators.GT, thresholds).firstTrue();
                return i + Math.min(2 * evenLane, 2 * oddLane + 1);
            }
            int old = i + STEP - LAG;
            oldEvenNear = STEP == LAG
                    ? evenNear
                    : ByteVector.fromArray(BYTES, data, old - NEAR).reinterpretAsShorts();
            oldEvenFar = STEP == LAG
                    ? evenFar
                    : ByteVector.fromArray(BYTES, data, old - FAR).reinterpretAsShorts();
            oldOddNear = STEP == LAG
                    ? oddNear
                    : ByteVector.fromArray(BYTES, data, old + 1 - NEAR).reinterpretAsShorts();
            oldOddFar = STEP == LAG
                    ? oddFar
                    : ByteVector.fromArray(BYTES, data, old + 1 - FAR).reinterpretAsShorts();
        }
        return end;
    }

    private static int maximum(byte[] data, int from, int end) {
        if (from >= end) {
            return 0;
        }
        ByteVector largest = ByteVector.zero(BYTES);
        for (int i = from; i < end; i += STEP) {
            largest = largest.lanewise(VectorOperators.UMAX, ByteVector.fromArray(BYTES, data, i));
        }
        // Only the signed reduction has a fast form.
        return largest.lanewise(VectorOperators.XOR, SIGN).reduceLanes(VectorOperators.MAX) - SIGN;
    }

    private static int reach(byte[] data, int from, int end, byte value) {
        if (from >= end) {
            return end;
        }
        ByteVector values = ByteVector.broadcast(BYTES, value);
        for (int i = from; i < end; i += STEP) {
            VectorMask<Byte> reached = ByteVector.fromArray(BYTES, data, i).compare(VectorOperators.UGE, values);
            if (reached.anyTrue()) {
                return i + reached.firstTrue();
            }
        }
        return end;
    }
}
