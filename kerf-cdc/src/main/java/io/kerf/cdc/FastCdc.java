package io.kerf.cdc;

import io.kerf.cdc.internal.Spec;

/** {@code fastcdc2016} and {@code fastcdc2020} of fastcdc-rs. The latter differs by looking at bytes in pairs. */
final class FastCdc extends Chunker {
    private static final Sizes LOW = new Sizes(64, 256, Sizes.K);
    private static final Sizes HIGH = new Sizes(Sizes.M, 4 * Sizes.M, 16 * Sizes.M);
    private static final int FEWEST_BITS = 5;

    /** Entry k has {@code FEWEST_BITS + k} bits set. */
    private static final long[] MASKS = {
        0x000001804110L, 0x000001803110L, 0x000018035100L, 0x001800035300L, 0x019000353000L, 0x590003530000L,
        0xd90003530000L, 0xd90103530000L, 0xd90303530000L, 0xd90313530000L, 0xd90f03530000L, 0xd90303537000L,
        0xd90703537000L, 0xd90707537000L, 0xd91707537000L, 0xd91747537000L, 0xd91767537000L, 0xd93767537000L,
        0xd93777537000L, 0xd93777577000L, 0xdb3777577000L
    };

    private final Gear gear;
    private final boolean inPairs;
    private final int avg;
    private final long strict;
    private final long loose;

    private FastCdc(Spec spec, Sizes sizes, int level, long seed, boolean inPairs) {
        super(spec, sizes.min(), sizes.max());
        this.inPairs = inPairs;
        gear = Md5Gear.INSTANCE.seeded(seed);
        avg = sizes.avg();
        strict = MASKS[sizes.bits() + level - FEWEST_BITS];
        loose = MASKS[sizes.bits() - level - FEWEST_BITS];
    }

    static FastCdc of2016(Spec spec) {
        return new FastCdc(spec, Sizes.read(spec, LOW, HIGH), spec.option("level", 1, 0, 3), 0, false);
    }

    static FastCdc of2020(Spec spec) {
        return new FastCdc(
                spec, Sizes.read(spec, LOW, HIGH), spec.option("level", 1, 0, 3), spec.bits("seed", 0), true);
    }

    @Override
    public int minSize() {
        return rounded(min);
    }

    @Override
    public boolean hasFingerprints() {
        return true;
    }

    @Override
    int cut(byte[] data, int start, int n) {

        int end = start + rounded(n);
        int hit =
                gear.findNormalized(data, start + rounded(min), start + rounded(Math.min(avg, n)), end, strict, loose);
        return hit < end ? hit - start : n;
    }

    @Override
    long fingerprint(byte[] data, int start, int n, int length) {
        if (n <= min) {
            return 0;
        }
        int origin = start + rounded(min);
        if (length == Math.min(n, max)) {
            return gear.sum(data, origin, start + rounded(length));
        }
        long sum = gear.sum(data, origin, start + length + 1);
        return inPairs && length % 2 == 0 ? 2 * sum : sum;
    }

    private int rounded(int size) {
        return inPairs ? size & ~1 : size;
    }
}
