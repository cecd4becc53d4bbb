package io.kerf.cdc;

import io.kerf.cdc.internal.Spec;
import io.kerf.cdc.internal.Tables;

/** {@code fastcdc-go}: masks of low bits, and the byte that hits stays in its chunk. */
final class FastCdcGo extends Chunker {
    private static final Gear GEAR = new Gear(Tables.fromGoSeed(1797898435));

    private final Gear gear;
    private final int avg;
    private final long strict;
    private final long loose;

    private FastCdcGo(Spec spec, Sizes sizes, int level, long seed) {
        super(spec, sizes.min(), sizes.max());
        gear = GEAR.seeded(seed);
        avg = sizes.avg();
        strict = (1L << (sizes.bits() + level)) - 1;
        loose = (1L << (sizes.bits() - level)) - 1;
    }

    static FastCdcGo of(Spec spec) {
        Sizes sizes = Sizes.read(spec, new Sizes(64, 64, 65), new Sizes(Sizes.G, Sizes.G, Sizes.G));
        if (sizes.min() == sizes.max()) {
            throw spec.invalid("min must be in 64.." + (sizes.max() - 1) + ", below max, but is " + sizes.min());
        }
        return new FastCdcGo(spec, sizes, spec.option("level", 2, 0, 4), spec.bits("seed", 0));
    }

    @Override
    public boolean hasFingerprints() {
        return true;
    }

    @Override
    int cut(byte[] data, int start, int n) {
        int hit = gear.findNormalized(data, start + min, start + Math.min(avg, n), start + n, strict, loose);
        return Math.min(hit - start + 1, n);
    }

    @Override
    long fingerprint(byte[] data, int start, int n, int length) {
        return n <= min ? 0 : gear.sum(data, start + min, start + length);
    }
}
