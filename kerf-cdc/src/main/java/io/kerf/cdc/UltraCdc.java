package io.kerf.cdc;

import io.kerf.cdc.internal.Bytes;
import io.kerf.cdc.internal.Spec;

/** {@code ultracdc} and {@code ultracdc-v1}. The eight Hamming distances of a block are the bytes of one long. */
final class UltraCdc extends Chunker {
    private static final long EACH_BYTE = 0x0101010101010101L;
    private static final long STRICT = 0x2F * EACH_BYTE;
    private static final long LOOSE = 0x2C * EACH_BYTE;
    private static final int MAX_REPEATS = 64;

    private final int avg;
    private final boolean cutsAtBlockEnd;

    private UltraCdc(Spec spec, Sizes sizes, boolean cutsAtBlockEnd) {
        super(spec, sizes.min(), sizes.max());
        this.cutsAtBlockEnd = cutsAtBlockEnd;
        avg = sizes.avg();
    }

    static UltraCdc of(Spec spec, boolean cutsAtBlockEnd) {
        return new UltraCdc(spec, Sizes.readJcdc(spec), cutsAtBlockEnd);
    }

    @Override
    int cut(byte[] data, int start, int n) {
        if (n < min + 16) {
            return n;
        }
        long previous = Bytes.longAt(data, start + min);
        long before = runningDistances(previous);
        int repeats = 0;
        for (int p = min + 8; p < n - 7; p += 8) {
            long block = Bytes.longAt(data, start + p);
            if (block == previous) {
                if (++repeats == MAX_REPEATS) {
                    return p + 8;
                }
                continue;
            }
            long running = runningDistances(block);
            // Byte k: all of the previous block, less its first k bytes, plus the first k of this one.
            long distances = (before >>> 56) * EACH_BYTE + ((running - before) << 8);
            long masked = distances & (p < avg ? STRICT : LOOSE);
            // Only a zero byte borrows, so the lowest top bit marks the first one.
            long zeros = (masked - EACH_BYTE) & (EACH_BYTE << 7);
            if (zeros != 0) {
                return cutsAtBlockEnd ? p + 8 : p + Long.numberOfTrailingZeros(zeros) / 8;
            }
            previous = block;
            before = running;
            repeats = 0;
        }
        return n;
    }

    /** Byte k counts the bits in which bytes 0 to k of the block differ from 0xAA. */
    private static long runningDistances(long block) {
        long bits = block ^ 0xAAAAAAAAAAAAAAAAL;
        long twos = bits - ((bits >>> 1) & (0x55 * EACH_BYTE));
        long fours = (twos & (0x33 * EACH_BYTE)) + ((twos >>> 2) & (0x33 * EACH_BYTE));
        return ((fours + (fours >>> 4)) & (0x0F * EACH_BYTE)) * EACH_BYTE;
    }
}
