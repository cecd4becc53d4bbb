package io.kerf.hash;

/** The arithmetic of one rolling hash. A state may hold more bits than the hash shows. Not thread-safe. */
abstract class Formula {
    /** The state after the last byte that {@link #scan} took. */
    long scanned;

    /** The state of an empty window. */
    long empty() {
        return 0;
    }

    /** The state after the window grew by one byte. */
    abstract long append(long state, byte in);

    /** Prepares {@link #slide} and {@link #scan} for a window of this size. */
    abstract void resize(int size);

    /** The state after one byte left the window and one entered. */
    abstract long slide(long state, byte out, byte in);

    /**
     * Slides on from the window of {@code size} bytes that ends before {@code from}, until the masked state is the
     * target. Returns the index of the byte that entered last, or {@code to} if none matched. Each formula has a loop
     * of its own, since a shared one would make a virtual call for every byte.
     */
    abstract int scan(long state, byte[] data, int from, int to, int size, long mask, long target);

    final long append(long state, byte[] data, int from, int to) {
        long result = state;
        for (int i = from; i < to; i++) {
            result = append(result, data[i]);
        }
        return result;
    }

    final int stop(int index, long state) {
        scanned = state;
        return index;
    }
}
