package io.kerf.hash;

/** The bytes as digits to some base, modulo 2^64. The 32-bit hashes are its low half. */
final class PowerSum extends Formula {
    static final long RHASH_BASE = 16777619;

    private final long base;

    /** The weight of a byte that has just left the window. */
    private long leaving;

    PowerSum(long base) {
        this.base = base;
    }

    @Override
    long append(long state, byte in) {
        return state * base + (in & 0xFF);
    }

    @Override
    void resize(int size) {
        leaving = 1;
        for (int bit = Integer.highestOneBit(size); bit != 0; bit >>>= 1) {
            leaving *= (size & bit) == 0 ? leaving : leaving * base;
        }
    }

    @Override
    long slide(long state, byte out, byte in) {
        return state * base + change(out, in);
    }

    @Override
    int scan(long state, byte[] data, int from, int to, int size, long mask, long target) {
        long square = base * base;
        long hash = state;
        int i = from;
        // Both of the next two hashes come straight from this one, so only every other byte waits for a multiplication.
        for (; i < to - 1; i += 2) {
            long first = change(data[i - size], data[i]);
            long between = hash * base + first;
            if ((between & mask) == target) {
                return stop(i, between);
            }
            hash = hash * square + (first * base + change(data[i - size + 1], data[i + 1]));
            if ((hash & mask) == target) {
                return stop(i + 1, hash);
            }
        }
        if (i < to) {
            hash = slide(hash, data[i - size], data[i]);
        }
        return stop((hash & mask) == target ? i : to, hash);
    }

    private long change(byte out, byte in) {
        return (in & 0xFF) - (out & 0xFF) * leaving;
    }
}
