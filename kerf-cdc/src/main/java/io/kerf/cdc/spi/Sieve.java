package io.kerf.cdc.spi;

import io.kerf.cdc.internal.Bytes;

/**
 * The first stage of the {@code kerf} profile: a 16-bit hash, cheap in vector lanes, that picks candidate positions.
 * It multiplies differences of byte pairs, so a run of any one byte scores 0 and is never a candidate.
 *
 * @param first an odd multiplier
 * @param second another odd multiplier
 * @param threshold the positive score that a candidate exceeds
 */
public record Sieve(short first, short second, short threshold) {
    /** How far before a position its first pair of bytes begins. */
    public static final int NEAR = 2;

    /** How far before a position its second pair of bytes begins. */
    public static final int FAR = 16;

    /** Each pair is compared with the one this far before it, which a 512-bit loop still has in a register. */
    public static final int LAG = 64;

    /** How many bytes before a position the test reads. */
    public static final int REACH = FAR + LAG;

    /**
     * Tests one position.
     *
     * @param data the input
     * @param position an index of at least {@link #REACH}; only bytes before it are read
     * @return whether the position is a candidate
     */
    public boolean passes(byte[] data, int position) {
        int near = Bytes.shortAt(data, position - NEAR) - Bytes.shortAt(data, position - NEAR - LAG);
        int far = Bytes.shortAt(data, position - FAR) - Bytes.shortAt(data, position - FAR - LAG);
        return (short) (near * first + far * second) > threshold;
    }
}
