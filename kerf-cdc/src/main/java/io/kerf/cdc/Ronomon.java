package io.kerf.cdc;

import io.kerf.cdc.internal.Spec;
import io.kerf.cdc.internal.Tables;

/** {@code ronomon}, and {@code node-fastcdc}, which wraps it. The sum is halved, not doubled, so it has no window. */
final class Ronomon extends Chunker {
    private static final Sizes LOW = new Sizes(64, 256, Sizes.K);
    private static final Sizes HIGH = new Sizes(64 * Sizes.M, 256 * Sizes.M, Sizes.G);
    private static final long[] TABLE = Tables.gearRonomon();

    /** Halving forgets: from any two values, this many bytes lead to sums that differ by at most 1. */
    private static final int SETTLING = 128;

    private final boolean node;
    private final int strictEnd;
    private final long strict;
    private final long loose;

    private Ronomon(Spec spec, Sizes sizes, boolean node) {
        super(spec, sizes.min(), sizes.max());
        this.node = node;
        strictEnd = Math.max(sizes.avg() - min - (min + 1) / 2, min);
        strict = (1L << (sizes.bits() + 1)) - 1;
        loose = (1L << (sizes.bits() - 1)) - 1;
    }

    static Ronomon of(Spec spec) {
        return new Ronomon(spec, Sizes.read(spec, LOW, HIGH), false);
    }

    static Ronomon ofNode(Spec spec) {
        boolean named = spec.has("min") || spec.has("avg") || spec.has("max");
        if (spec.has("number") && named) {
            throw spec.invalid("number excludes min, avg and max");
        }
        int avg;
        int min = 256;
        int max = 4096;
        if (named && !spec.has("avg")) {
            min = spec.unlisted("min", min, LOW.min(), HIGH.min());
            max = spec.unlisted("max", max, Math.max(min, LOW.max()), HIGH.max());
            avg = clampedAvg((min + max) / 2);
        } else {
            long number = spec.unlistedBits("number", 1024);
            avg = spec.unlisted("avg", clampedAvg(number), LOW.avg(), HIGH.avg());
            min = avg / 4;
            max = 4 * avg;
        }
        return new Ronomon(spec, Sizes.read(spec, min, avg, max, LOW, HIGH), true);
    }

    private static int clampedAvg(long avg) {
        return (int) Math.max(LOW.avg(), Math.min(avg, HIGH.avg()));
    }

    @Override
    public boolean hasFingerprints() {
        return !node;
    }

    @Override
    public long[] boundaries(byte[] data) {
        return node && data.length == 0 ? new long[2] : super.boundaries(data);
    }

    @Override
    int cut(byte[] data, int start, int n) {
        long sum = 0;
        int i = start + min;
        for (int end = start + Math.min(strictEnd, n); i < end; i++) {
            sum = step(sum, data[i]);
            if ((sum & strict) == 0) {
                return i - start + 1;
            }
        }
        for (int end = start + n; i < end; i++) {
            sum = step(sum, data[i]);
            if ((sum & loose) == 0) {
                return i - start + 1;
            }
        }
        return n;
    }

    @Override
    long fingerprint(byte[] data, int start, int n, int length) {
        if (node || n <= min) {
            return 0;
        }
        int end = start + length;
        if (length - min > SETTLING) {
            // Steps keep the order of sums, so if the least and the greatest start end alike, every start does.
            long least = advance(0, data, end - SETTLING, end);
            if (least == advance(1L << 32, data, end - SETTLING, end)) {
                return least;
            }
        }
        return advance(0, data, start + min, end);
    }

    private static long advance(long initial, byte[] data, int from, int to) {
        long sum = initial;
        for (int i = from; i < to; i++) {
            sum = step(sum, data[i]);
        }
        return sum;
    }

    private static long step(long sum, byte in) {
        return (sum >>> 1) + TABLE[in & 0xFF];
    }
}
