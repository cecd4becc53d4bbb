package io.kerf.cdc.internal;

/** Go's seeded {@code math/rand} source, from which Go libraries draw their tables and polynomials. */
public final class GoRandom {
    private static final int LONG_LAG = 607;
    private static final int SHORT_LAG = 273;
    private static final long[] OFFSETS = Tables.resource("go-rand");

    /** The last outputs, as a ring. */
    private final long[] history = new long[LONG_LAG];

    private int oldest;
    private long unreadBytes;
    private int unreadCount;

    /** The generator that {@code rand.NewSource(seed)} makes. */
    public GoRandom(long seed) {
        long r = Math.floorMod(seed, Integer.MAX_VALUE);
        if (r == 0) {
            r = 89482311;
        }
        for (int k = 0; k < 20; k++) {
            r = lehmer(r);
        }
        for (int i = 0; i < LONG_LAG; i++) {
            long word = 0;
            for (int part = 0; part < 3; part++) {
                r = lehmer(r);
                word = (word << 20) ^ r;
            }
            history[Math.floorMod(333 - i, LONG_LAG)] = word ^ OFFSETS[i];
        }
    }

    private static long lehmer(long r) {
        return r * 48271 % Integer.MAX_VALUE;
    }

    /** The next 64-bit output. */
    public long next() {
        history[oldest] += history[(oldest + LONG_LAG - SHORT_LAG) % LONG_LAG];
        long output = history[oldest];
        oldest = (oldest + 1) % LONG_LAG;
        return output;
    }

    /** The next byte of the stream that {@code Read} gives, which takes seven from each output. */
    public int nextByte() {
        if (unreadCount == 0) {
            unreadBytes = next();
            unreadCount = 7;
        }
        int result = (int) unreadBytes & 0xFF;
        unreadBytes >>>= 8;
        unreadCount--;
        return result;
    }
}
