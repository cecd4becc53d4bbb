package io.kerf.faas.policy;

/** Idle times from one second to four hours, in bins that grow by a tenth. Old ones fade. */
final class IdleHistogram {
    static final long SHORTEST_MILLIS = 1000;

    private static final double GROWTH = 1.1;
    private static final int BINS = 101;
    private static final double COVERED = 0.99;
    private static final double MARGIN = 1.1;
    private static final int ENOUGH = 5;
    private static final int HALVE_AT = 1024;

    private final float[] counts = new float[BINS];
    private float inRange;
    private float beyond;
    private long tail;

    /** Shorter times are left out: any keep-alive covers them, and one burst would drown all the pauses. */
    void add(long millis) {
        if (millis < SHORTEST_MILLIS) {
            return;
        }
        int bin = (int) (Math.log((double) millis / SHORTEST_MILLIS) / Math.log(GROWTH));
        if (bin < BINS) {
            counts[bin]++;
            inRange++;
        } else {
            beyond++;
        }
        if (inRange + beyond >= HALVE_AT) {
            for (int i = 0; i < BINS; i++) {
                counts[i] /= 2;
            }
            inRange /= 2;
            beyond /= 2;
        }
        int last = 0;
        for (float seen = counts[0]; seen < COVERED * inRange && last < BINS - 1; ) {
            seen += counts[++last];
        }
        tail = Math.round(SHORTEST_MILLIS * Math.pow(GROWTH, last + 1) * MARGIN);
    }

    /** The time that covers 99% of those seen, with a margin. Too few times can only lengthen the fallback. */
    long keepAlive(long fallback) {
        if (inRange <= beyond) {
            return fallback;
        }
        return inRange < ENOUGH ? Math.max(tail, fallback) : tail;
    }
}
