package io.kerf.delta.page;

import java.util.Arrays;

/**
 * Samples the 64-byte chunks of a page, so that similar pages share fingerprints.
 *
 * <p>A chunk starts every 16 bytes, since that is how {@code malloc} shifts content. The chunks with the smallest
 * hashes are kept, which picks the same ones wherever they lie. Words that may be pointers count only by the bits that
 * address randomisation and such shifts leave alone.
 */
public final class PageFingerprints {
    /** The distance between chunks, and the unit of their offsets. */
    public static final int STEP = 16;

    public static final int MAX_COUNT = 64;

    private static final int STEPS = Pages.SIZE / STEP;
    private static final int STEPS_PER_CHUNK = 4;
    private static final int OFFSET_BITS = 8;
    private static final long MULTIPLIER = 0x9E3779B97F4A7C15L;

    /** Below lie small numbers and programs that are not position-independent; above, what {@code mmap} places. */
    private static final long HEAP_START = 1L << 24;

    private static final long HEAP_END = 0x7000_0000_0000L;

    private PageFingerprints() {}

    /** Up to {@code count} fingerprints with distinct hashes. Chunks of zeros give none. */
    public static long[] sample(byte[] page, int count) {
        var smallest = new long[count];
        int found = 0;
        long window = 0;
        for (int step = 0; step < STEPS; step++) {
            long pair = stable(Pages.word(page, 2 * step)) * MULTIPLIER + stable(Pages.word(page, 2 * step + 1));
            // Four shifts push a step out of the window again.
            window = (window << (Long.SIZE / STEPS_PER_CHUNK)) + mix(pair);
            if (step >= STEPS_PER_CHUNK - 1 && window != 0) {
                long fingerprint = mix(window) >>> Integer.SIZE << OFFSET_BITS | (step - STEPS_PER_CHUNK + 1);
                if (found < count || fingerprint < smallest[count - 1]) {
                    found = insert(smallest, found, fingerprint);
                }
            }
        }
        return found == count ? smallest : Arrays.copyOf(smallest, found);
    }

    /** The part that similar pages share. Its low bits are evenly spread. */
    public static int hash(long fingerprint) {
        return (int) (fingerprint >>> OFFSET_BITS);
    }

    /** Where in its page the chunk starts, in bytes. */
    public static int offset(long fingerprint) {
        return (int) (fingerprint & ((1 << OFFSET_BITS) - 1)) * STEP;
    }

    private static long stable(long word) {
        long isData = allIfNegative(word | (word - HEAP_START) | (Pages.END_OF_USER_SPACE - 1 - word));
        long isUnshiftable = allIfNegative((HEAP_END - 1 - word) | -(word & (Long.BYTES - 1)));
        long asPointer = HEAP_START | (word & ((STEP - 1) | (isUnshiftable & (Pages.SIZE - 1))));
        return (word & isData) | (asPointer & ~isData);
    }

    /** A mask in place of a branch, which the mix of pointers and data in a heap would often mispredict. */
    private static long allIfNegative(long value) {
        return value >> (Long.SIZE - 1);
    }

    private static long mix(long value) {
        long product = (value ^ value >>> Integer.SIZE) * MULTIPLIER;
        return product ^ product >>> Integer.SIZE;
    }

    private static int insert(long[] sorted, int length, long fingerprint) {
        int at = length;
        while (at > 0 && sorted[at - 1] > fingerprint) {
            at--;
        }
        if (at > 0 && hash(sorted[at - 1]) == hash(fingerprint)) {
            return length;
        }
        int grown = Math.min(length + 1, sorted.length);
        System.arraycopy(sorted, at, sorted, at + 1, grown - at - 1);
        sorted[at] = fingerprint;
        return grown;
    }
}
