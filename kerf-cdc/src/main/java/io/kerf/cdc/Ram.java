package io.kerf.cdc;

import io.kerf.cdc.internal.Spec;
import io.kerf.cdc.spi.Kernels;

/** {@code ram}: takes the largest byte of an opening window, and cuts after the first later byte that reaches it. */
final class Ram extends Chunker {
    /** Compressed data nearly always shows 0xFF this early, and then the rest of the window cannot matter. */
    private static final int GLANCE = 2048;

    private final Kernels kernels;
    private final int window;

    private Ram(Spec spec, int window, int max, Kernels kernels) {
        super(spec, window + 1, max);
        this.window = window;
        this.kernels = kernels;
    }

    static Ram of(Spec spec, Kernels kernels) {
        int window = spec.size("window", 64 * Sizes.K, 1, 256 * Sizes.M);
        return new Ram(spec, window, spec.size("max", 4L * window, window + 1, Sizes.G), kernels);
    }

    @Override
    int cut(byte[] data, int start, int n) {
        int glanced = start + Math.min(window, GLANCE);
        int largest = kernels.largest(data, start, glanced);
        if (largest < 0xFF) {
            largest = Math.max(largest, kernels.largest(data, glanced, start + window));
        }
        return Math.min(kernels.nextAtLeast(data, start + window, start + n, largest) - start + 1, n);
    }
}
