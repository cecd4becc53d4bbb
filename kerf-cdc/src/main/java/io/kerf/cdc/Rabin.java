package io.kerf.cdc;

import io.kerf.cdc.internal.RabinWindow;
import io.kerf.cdc.internal.Spec;

/** {@code rabin}, restic's chunker. */
final class Rabin extends Chunker {
    private static final int WINDOW = 64;

    /** The polynomial of restic's own examples; each of its repositories draws another. */
    private static final long DEFAULT_POLYNOMIAL = 0x3da3358b4dc173L;

    private final RabinWindow window;
    private final long mask;

    private Rabin(Spec spec, long polynomial, int min, int max, int bits) {
        super(spec, min, max);
        window = new RabinWindow(polynomial, WINDOW);
        mask = bits == Long.SIZE ? -1 : (1L << bits) - 1;
    }

    static Rabin of(Spec spec) {
        long polynomial = RabinWindow.polynomial(spec, DEFAULT_POLYNOMIAL);
        int min = spec.size("min", 512 * Sizes.K, WINDOW, Sizes.G);
        int max = spec.size("max", 8 * Sizes.M, min, Sizes.G);
        return new Rabin(spec, polynomial, min, max, spec.option("bits", 20, 0, Long.SIZE));
    }

    @Override
    public boolean hasFingerprints() {
        return true;
    }

    @Override
    int cut(byte[] data, int start, int n) {
        // The search slides on from a whole window, which the first position has none before.
        if ((fingerprint(data, start, n, min) & mask) == 0) {
            return min;
        }
        return Math.min(window.find(data, start + min, start + n, mask, 0) - start + 1, n);
    }

    @Override
    long fingerprint(byte[] data, int start, int n, int length) {
        int end = start + length;
        // restic primes its window with the byte 1, which a short last chunk never pushes out.
        return length < min
                ? window.append(1, data, start + Math.min(min - WINDOW, length), end)
                : window.append(0, data, end - WINDOW, end);
    }
}
