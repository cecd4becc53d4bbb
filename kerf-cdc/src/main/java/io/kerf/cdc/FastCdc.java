package io.kerf.cdc;

import io.kerf.cdc.internal.Bytes;
import io.kerf.cdc.internal.Spec;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** The {@code fastcdc2020} profile of fastcdc-rs. */
final class FastCdc extends Chunker {
    /** Entry k has k + 5 bits set. */
    private static final long[] MASKS = {
        0x000001804110L, 0x000001803110L, 0x000018035100L, 0x001800035300L, 0x019000353000L, 0x590003530000L,
        0xd90003530000L, 0xd90103530000L, 0xd90303530000L, 0xd90313530000L, 0xd90f03530000L, 0xd90303537000L,
        0xd90703537000L, 0xd90707537000L, 0xd91707537000L, 0xd91747537000L, 0xd91767537000L, 0xd93767537000L,
        0xd93777537000L, 0xd93777577000L, 0xdb3777577000L
    };

    private final long[] table = new long[256];
    private final int avg;
    private final long strict;
    private final long loose;

    private FastCdc(Spec spec, Sizes sizes, int level, long seed) {
        super(spec, sizes.min(), sizes.max());
        avg = sizes.avg();
        strict = MASKS[sizes.bits() + level - 5];
        loose = MASKS[sizes.bits() - level - 5];
        byte[] block = new byte[64];
        for (int v = 0; v < 256; v++) {
            Arrays.fill(block, (byte) v);
            table[v] = ByteBuffer.wrap(Bytes.digest("MD5").digest(block)).getLong() ^ seed;
        }
    }

    static FastCdc of2020(Spec spec) {
        Sizes sizes = Sizes.read(spec, new Sizes(64, 256, Sizes.K), new Sizes(Sizes.M, 4 * Sizes.M, 16 * Sizes.M));
        return new FastCdc(spec, sizes, spec.option("level", 1, 0, 3), spec.bits("seed", 0));
    }

    @Override
    public int minSize() {
        return min & -2;
    }

    @Override
    int cut(byte[] data, int start, int n) {
        long sum = 0;
        for (int i = min & -2; i < (n & -2); i++) {
            sum = 2 * sum + table[data[start + i] & 0xFF];
            if ((sum & (i < (avg & -2) ? strict : loose)) == 0) {
                return i;
            }
        }
        return n;
    }
}
