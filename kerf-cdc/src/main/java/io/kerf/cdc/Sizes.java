package io.kerf.cdc;

import io.kerf.cdc.internal.Spec;

/** The three sizes that most profiles take. */
record Sizes(int min, int avg, int max) {
    static final int K = 1 << 10;
    static final int M = 1 << 20;
    static final int G = 1 << 30;

    /** Reads sizes within limits. Missing ones are 64 KiB for avg, and a quarter and four times avg for the others. */
    static Sizes read(Spec spec, Sizes low, Sizes high) {
        boolean hasMin = spec.has("min");
        if (!spec.has("avg") && (hasMin || spec.has("max"))) {
            throw spec.invalid("avg, in " + low.avg + ".." + high.avg + ", is required when min or max is given");
        }
        int avg = spec.unlisted("avg", 64 * K, low.avg, high.avg);
        return read(spec, avg / 4, avg, 4L * avg, low, high);
    }

    /** Reads sizes within limits and in order, given the fallback for min and max and the avg already read. */
    static Sizes read(Spec spec, int min, int avg, long max, Sizes low, Sizes high) {
        return new Sizes(
                spec.size("min", min, low.min, Math.min(avg, high.min)),
                spec.size("avg", avg, low.avg, high.avg),
                spec.size("max", max, Math.max(avg, low.max), high.max));
    }

    /** Reads the strictly increasing sizes of jcdc's chunkers. */
    static Sizes readJcdc(Spec spec) {
        int min = spec.size("min", 2 * K, 64, G - 2);
        int avg = spec.size("avg", 10 * K, min + 1, G - 1);
        return new Sizes(min, avg, spec.size("max", 64 * K, avg + 1, G));
    }

    /** The base 2 logarithm of avg, rounded to the nearest integer. */
    int bits() {
        return (Long.SIZE - Long.numberOfLeadingZeros((long) avg * avg)) / 2;
    }
}
