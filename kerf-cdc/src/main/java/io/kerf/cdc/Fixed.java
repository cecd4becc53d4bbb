package io.kerf.cdc;

import io.kerf.cdc.internal.Spec;

/** {@code fixed}: chunks of one size. */
final class Fixed extends Chunker {
    private Fixed(Spec spec, int size) {
        super(spec, size, size);
    }

    static Fixed of(Spec spec) {
        return new Fixed(spec, spec.size("size", 64 * Sizes.K, 1, Sizes.G));
    }

    @Override
    int cut(byte[] data, int start, int n) {
        return max;
    }
}
