package io.kerf.cdc;

import io.kerf.cdc.internal.Spec;
import io.kerf.cdc.internal.Tables;

/** {@code jcdc-fastcdc}: cuts where the gear sum is at most a threshold, or failing that where it comes closest. */
final class JcdcFastCdc extends Chunker {
    private static final Gear GEAR = new Gear(Tables.resource("gear-jcdc"));

    /** Positions compared exactly after a near miss, so that a run of them does not restart the search each time. */
    private static final int EXACT_STRETCH = 512;

    private final long threshold;

    /** The leading bits that are zero in every sum up to the threshold. */
    private final long leadingBits;

    private JcdcFastCdc(Spec spec, Sizes sizes) {
        super(spec, sizes.min(), sizes.max());
        threshold = Long.divideUnsigned(-1, sizes.avg() - min + 1);
        leadingBits = ~(-1L >>> Long.numberOfLeadingZeros(threshold));
    }

    static JcdcFastCdc of(Spec spec) {
        return new JcdcFastCdc(spec, Sizes.readJcdc(spec));
    }

    @Override
    int cut(byte[] data, int start, int n) {
        int last = start + n - 1;
        int i = start + min - 1;
        while ((i = GEAR.find(data, start, i, last, leadingBits)) < last) {
            long sum = GEAR.sum(data, start, i);
            for (int end = i + Math.min(EXACT_STRETCH, last - i); i < end; i++) {
                sum = GEAR.step(sum, data[i]);
                if (sum >= 0 && sum <= threshold) {
                    return i - start + 1;
                }
            }
        }
        return lastWithMostLeadingZeros(data, start, n);
    }

    private int lastWithMostLeadingZeros(byte[] data, int start, int n) {
        long sum = GEAR.sum(data, start, start + min - 1);
        long zeros = 0;
        int best = 0;
        for (int i = start + min - 1; i < start + n; i++) {
            sum = GEAR.step(sum, data[i]);
            if ((sum & zeros) == 0) {
                zeros = sum == 0 ? -1 : ~(-1L >>> Long.numberOfLeadingZeros(sum));
                best = i;
            }
        }
        return best - start + 1;
    }
}
