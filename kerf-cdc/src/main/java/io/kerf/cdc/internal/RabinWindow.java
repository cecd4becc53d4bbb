package io.kerf.cdc.internal;

/** Rabin fingerprints of a window of one size. Immutable. */
public final class RabinWindow {
    /** Positions per lane. Long enough for the processor to prefetch, short enough to waste little after a match. */
    private static final int LANE = 2048;

    private final int size;
    private final int topShift;

    /** Entry v cancels the byte v that a shift pushed past the degree, and adds its remainder. */
    private final long[] overflow;

    /** Entry v is what the byte v contributes once it has just left the window. */
    private final long[] leaving;

    /** For a polynomial of degree 8 to 53. */
    public RabinWindow(long polynomial, int size) {
        int degree = Gf2.degree(polynomial);
        this.size = size;
        topShift = degree - 8;
        overflow = multiples(Gf2.power(degree, polynomial), polynomial);
        for (int v = 0; v < 256; v++) {
            overflow[v] |= (long) v << degree;
        }
        leaving = multiples(Gf2.power(8L * size, polynomial), polynomial);
    }

    /** Reads and checks the parameter {@code pol}. */
    public static long polynomial(Spec spec, long fallback) {
        long polynomial = spec.unlistedBits("pol", fallback);
        if (Gf2.degree(polynomial) < 8 || Gf2.degree(polynomial) > 53) {
            throw spec.invalid("pol must have a degree in 8..53, but is 0x" + Long.toHexString(polynomial));
        }
        spec.show("pol", polynomial);
        return polynomial;
    }

    private static long[] multiples(long factor, long polynomial) {
        long[] table = new long[256];
        for (int v = 1; v < 256; v++) {
            table[v] = Gf2.mod(table[v / 2] << 1, polynomial) ^ (v % 2 == 1 ? factor : 0);
        }
        return table;
    }

    /** The fingerprint after one more byte, with none leaving. */
    public long append(long hash, byte in) {
        return ((hash << 8) | (in & 0xFF)) ^ overflow[(int) (hash >>> topShift)];
    }

    /** The fingerprint after the bytes [from, to), with none leaving. */
    public long append(long hash, byte[] data, int from, int to) {
        long result = hash;
        for (int i = from; i < to; i++) {
            result = append(result, data[i]);
        }
        return result;
    }

    /** The fingerprint after the window slid by one byte. */
    public long slide(long hash, byte out, byte in) {
        return append(hash, in) ^ leaving[out & 0xFF];
    }

    /** The first index in [from, to) whose byte makes the masked fingerprint the target, or {@code to}. */
    public int find(byte[] data, int from, int to, long mask, long target) {
        int i = from;
        for (; size <= LANE / 4 && to - i >= 3 * LANE; i += 3 * LANE) {
            int clear = clearSteps(data, i, mask, target);
            for (int lane = i; clear < LANE && lane < i + 3 * LANE; lane += LANE) {
                int found = findPlainly(data, lane + clear, lane + LANE, mask, target);
                if (found < lane + LANE) {
                    return found;
                }
            }
        }
        return findPlainly(data, i, to, mask, target);
    }

    private int findPlainly(byte[] data, int from, int to, long mask, long target) {
        long hash = append(0, data, from - size, from);
        for (int i = from; i < to; i++) {
            hash = slide(hash, data[i - size], data[i]);
            if ((hash & mask) == target) {
                return i;
            }
        }
        return to;
    }

    /** Each step waits for a table look-up, so three lanes run at once. Returns the steps before any lane matches. */
    private int clearSteps(byte[] data, int from, long mask, long target) {
        long a = 0;
        long b = 0;
        long c = 0;
        for (int i = from - size; i < from; i++) {
            a = append(a, data[i]);
            b = append(b, data[i + LANE]);
            c = append(c, data[i + 2 * LANE]);
        }
        for (int i = from; i < from + LANE; i++) {
            int out = i - size;
            a = slide(a, data[out], data[i]);
            b = slide(b, data[out + LANE], data[i + LANE]);
            c = slide(c, data[out + 2 * LANE], data[i + 2 * LANE]);
            if ((a & mask) == target || (b & mask) == target || (c & mask) == target) {
                return i - from;
            }
        }
        return LANE;
    }
}
