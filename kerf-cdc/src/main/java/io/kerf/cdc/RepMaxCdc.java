package io.kerf.cdc;

import io.kerf.cdc.internal.Spec;
import java.util.Arrays;

/** {@code repmaxcdc}: cuts at the greatest gear sum within a horizon, then again before it until the chunk is short. */
final class RepMaxCdc extends Chunker {
    private static final Gear GEAR = Md5Gear.INSTANCE;

    private final int horizon;

    private RepMaxCdc(Spec spec, int min, int horizon) {
        super(spec, min, 2 * min - 1);
        this.horizon = horizon;
    }

    static RepMaxCdc of(Spec spec) {
        int min = spec.size("min", 256 * Sizes.K, Gear.WINDOW, 256 * Sizes.M);
        return new RepMaxCdc(spec, min, spec.size("horizon", 8L * min, 0, Sizes.G));
    }

    @Override
    public int lookahead() {
        return 2 * min + horizon;
    }

    @Override
    int cut(byte[] data, int start, int n) {
        if (n <= max) {
            return n;
        }
        int length = n;
        while (length > max) {
            length = greatest(data, start + min, start + length - min) - start;
        }
        return length;
    }

    @Override
    Cutter cutter() {
        return new Remembering();
    }

    /** The first position in [first, last] with the greatest sum of the 64 bytes before it. */
    private static int greatest(byte[] data, int first, int last) {
        long sum = GEAR.sum(data, 0, first);
        long greatest = sum + Long.MIN_VALUE;
        int best = first;
        for (int i = first; i < last; i++) {
            sum = GEAR.step(sum, data[i]);
            if (sum + Long.MIN_VALUE > greatest) {
                greatest = sum + Long.MIN_VALUE;
                best = i + 1;
            }
        }
        return best;
    }

    /** The horizons of successive chunks overlap, so this keeps the best position of each block that it has scanned. */
    private final class Remembering implements Cutter {
        private final int blockSize = Math.max(256, lookahead() / 256);
        private final long[] positions = new long[lookahead() / blockSize + 2];
        private final long[] sums = new long[positions.length];

        /** Where in the whole input the current chunk starts. */
        private long offset;

        private int best;
        private long bestSum;

        Remembering() {
            Arrays.fill(positions, -blockSize);
        }

        @Override
        public int next(byte[] data, int start, int available) {
            int length = Math.min(available, lookahead());
            while (length > max) {
                length = bestUpTo(data, start, length - min);
            }
            offset += length;
            return length;
        }

        private int bestUpTo(byte[] data, int start, int last) {
            best = min;
            bestSum = 0;
            for (int first = min; first <= last; ) {
                long block = (offset + first) / blockSize;
                int end = (int) ((block + 1) * blockSize - offset);
                int slot = (int) (block % positions.length);
                boolean known = positions[slot] / blockSize == block;
                if (end - first == blockSize && end <= last + 1) {
                    if (!known) {
                        int found = greatest(data, start + first, start + end - 1);
                        positions[slot] = offset + found - start;
                        sums[slot] = GEAR.sum(data, start, found);
                    }
                    offer((int) (positions[slot] - offset), sums[slot]);
                } else if (!known || Long.compareUnsigned(sums[slot], bestSum) > 0) {
                    int found = greatest(data, start + first, start + Math.min(end - 1, last));
                    offer(found - start, GEAR.sum(data, start, found));
                }
                first = end;
            }
            return best;
        }

        private void offer(int length, long sum) {
            if (Long.compareUnsigned(sum, bestSum) > 0) {
                best = length;
                bestSum = sum;
            }
        }
    }
}
