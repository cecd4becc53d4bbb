package io.kerf.hash;

import io.kerf.cdc.internal.GoRandom;
import java.util.Arrays;
import java.util.stream.LongStream;

/** Cyclic polynomials. A 32-bit table is held twice in each long, where one rotation turns both halves alike. */
final class Buzhash extends Formula {
    private final long[] entering;
    private final long[] leaving = new long[256];

    Buzhash(long[] table, int bits) {
        entering = bits == Long.SIZE
                ? table
                : Arrays.stream(table).map(entry -> (entry << 32) | entry).toArray();
    }

    /** The table of Go's rollinghash: the first 256 different outputs, cut to 32 or 63 bits. */
    static Buzhash fromGoSeed(long seed, int bits) {
        GoRandom random = new GoRandom(seed);
        long kept = bits == Long.SIZE ? Long.MAX_VALUE : 0xFFFFFFFFL;
        return new Buzhash(
                LongStream.generate(() -> random.next() & kept)
                        .distinct()
                        .limit(256)
                        .toArray(),
                bits);
    }

    @Override
    long append(long state, byte in) {
        return Long.rotateLeft(state, 1) ^ entering[in & 0xFF];
    }

    @Override
    void resize(int size) {
        Arrays.setAll(leaving, v -> Long.rotateLeft(entering[v], size));
    }

    @Override
    long slide(long state, byte out, byte in) {
        // Masking with the lengths lets the compiler drop the range checks.
        return Long.rotateLeft(state, 1) ^ (entering[in & (entering.length - 1)] ^ leaving[out & (leaving.length - 1)]);
    }

    @Override
    int scan(long state, byte[] data, int from, int to, int size, long mask, long target) {
        long hash = state;
        for (int i = from; i < to; i++) {
            hash = slide(hash, data[i - size], data[i]);
            if ((hash & mask) == target) {
                return stop(i, hash);
            }
        }
        return stop(to, hash);
    }
}
