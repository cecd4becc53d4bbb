package io.kerf.cdc;

import io.kerf.cdc.internal.Tables;

/**
 * The gear of fastcdc-rs without a seed. Its loop is repeated here over a constant table, whose length the compiler
 * knows: that saves one instruction in five.
 */
final class Md5Gear extends Gear {
    private static final long[] TABLE = Tables.gearMd5();
    static final Gear INSTANCE = new Md5Gear();

    private Md5Gear() {
        super(TABLE);
    }

    private static long next(long sum, byte in) {
        return (sum << 1) + TABLE[in & 0xFF];
    }

    @Override
    int clearSteps(byte[] data, int from, long mask, long a, long b) {
        for (int i = from; i < from + LANE; i += 16) {
            if (((a = nextFour(a, data, i, mask)) & mask) == 0
                    || ((b = nextFour(b, data, i + LANE, mask)) & mask) == 0
                    || ((a = nextFour(a, data, i + 4, mask)) & mask) == 0
                    || ((b = nextFour(b, data, i + LANE + 4, mask)) & mask) == 0
                    || ((a = nextFour(a, data, i + 8, mask)) & mask) == 0
                    || ((b = nextFour(b, data, i + LANE + 8, mask)) & mask) == 0
                    || ((a = nextFour(a, data, i + 12, mask)) & mask) == 0
                    || ((b = nextFour(b, data, i + LANE + 12, mask)) & mask) == 0) {
                return i - from;
            }
        }
        return LANE;
    }

    /** The sum after four more bytes, or at the first hit among them. */
    private static long nextFour(long before, byte[] data, int i, long mask) {
        long sum = next(before, data[i]);
        if ((sum & mask) != 0
                && ((sum = next(sum, data[i + 1])) & mask) != 0
                && ((sum = next(sum, data[i + 2])) & mask) != 0) {
            return next(sum, data[i + 3]);
        }
        return sum;
    }
}
