package io.kerf.cdc;

import io.kerf.cdc.internal.Spec;

/** The three sizes that most profiles take. */
record Sizes(int min, int avg, int max) {
    static final int K = 1 << 10;
    static final int M = 1 << 20;
    static final int G = 1 << 30;

    /** Reads sizes within limits. Missing ones are 64 KiB for avg, and a quarter and four times avg for the others. */
    static Sizes read(Spec spec, Sizes low, Sizes high) {
        boolean bounded = spec.has("min") || spec.has("max");
        if (bounded && !spec.has("avg")) {
            throw spec.invalid("avg, in " + low.avg + ".." + high.avg + ", is required when min or max is given");
        }
        int avg = spec.unlisted("avg", 64 * K, low.avg, high.avg);
        return new Sizes(
                spec.size("min", avg / 4, low.min, Math.min(avg, high.min)),
                spec.size("avg", avg, low.avg, high.avg),
                spec.size("max", 4L * avg, Math.max(avg, low.max), high.max));
    }

    /** The base 2 logarithm of avg, rounded to the nearest integer. */
    int bits() {
        return (64 - Long.numberOfLeadingZeros((long) avg * avg)) / 2;
    }
}
