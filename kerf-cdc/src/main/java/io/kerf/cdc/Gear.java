package io.kerf.cdc;

import java.util.Arrays;

/**
 * Gear sums over one table: each byte doubles the sum and adds its entry. Only the last 64 bytes matter, so a search
 * can start anywhere, and runs two stretches (lanes) at once to fill the time that each addition waits for the last.
 */
class Gear {
    static final int WINDOW = 64;

    /** Positions per lane. Long enough for the processor to prefetch, short enough to waste little after a hit. */
    static final int LANE = 4096;

    static final int BLOCK = 2 * LANE;

    /** With fewer mask bits the first hit comes so soon that most of a block would be wasted. */
    private static final int MIN_BITS_FOR_LANES = 13;

    private final long[] table;

    Gear(long[] table) {
        this.table = table;
    }

    /** The gear whose entries are these with the seed's bits flipped. */
    final Gear seeded(long seed) {
        return seed == 0
                ? this
                : new Gear(Arrays.stream(table).map(entry -> entry ^ seed).toArray());
    }

    final long step(long sum, byte in) {
        // Masking with the length lets the compiler drop the range check.
        return (sum << 1) + table[in & (table.length - 1)];
    }

    /** The sum of the bytes [origin, end). */
    final long sum(byte[] data, int origin, int end) {
        long sum = 0;
        for (int i = Math.max(origin, end - WINDOW); i < end; i++) {
            sum = step(sum, data[i]);
        }
        return sum;
    }

    /** The first index in [origin, to) that hits, under the strict mask before {@code loosen} and the loose one after. */
    final int findNormalized(byte[] data, int origin, int loosen, int to, long strict, long loose) {
        int strictEnd = Math.min(loosen, to);
        int found = find(data, origin, origin, strictEnd, strict);
        return found < strictEnd ? found : find(data, origin, strictEnd, to, loose);
    }

    /** The first i in [from, to) for which the sum of [origin, i] has no bit of the mask set, or {@code to}. */
    final int find(byte[] data, int origin, int from, int to, long mask) {
        int i = from;
        for (; Long.bitCount(mask) >= MIN_BITS_FOR_LANES && to - i >= BLOCK; i += BLOCK) {
            int clear = clearSteps(data, i, mask, sum(data, origin, i), sum(data, i, i + LANE));
            for (int lane = i; clear < LANE && lane < i + BLOCK; lane += LANE) {
                int found = findPlainly(data, origin, lane + clear, lane + LANE, mask);
                if (found < lane + LANE) {
                    return found;
                }
            }
        }
        return findPlainly(data, origin, i, to, mask);
    }

    private int findPlainly(byte[] data, int origin, int from, int to, long mask) {
        long sum = sum(data, origin, from);
        for (int i = from; i < to; i++) {
            sum = step(sum, data[i]);
            if ((sum & mask) == 0) {
                return i;
            }
        }
        return to;
    }

    /** Advances the lanes' sums a and b. Returns a number of steps free of hits: {@link #LANE} only if all are. */
    int clearSteps(byte[] data, int from, long mask, long a, long b) {
        for (int i = from; i < from + LANE; i += 16) {
            if (((a = fourSteps(a, data, i, mask)) & mask) == 0
                    || ((b = fourSteps(b, data, i + LANE, mask)) & mask) == 0
                    || ((a = fourSteps(a, data, i + 4, mask)) & mask) == 0
                    || ((b = fourSteps(b, data, i + LANE + 4, mask)) & mask) == 0
                    || ((a = fourSteps(a, data, i + 8, mask)) & mask) == 0
                    || ((b = fourSteps(b, data, i + LANE + 8, mask)) & mask) == 0
                    || ((a = fourSteps(a, data, i + 12, mask)) & mask) == 0
                    || ((b = fourSteps(b, data, i + LANE + 12, mask)) & mask) == 0) {
                return i - from;
            }
        }
        return LANE;
    }

    /** The sum after four more bytes, or at the first hit among them. */
    private long fourSteps(long before, byte[] data, int i, long mask) {
        long sum = step(before, data[i]);
        if ((sum & mask) != 0
                && ((sum = step(sum, data[i + 1])) & mask) != 0
                && ((sum = step(sum, data[i + 2])) & mask) != 0) {
            return step(sum, data[i + 3]);
        }
        return sum;
    }
}
