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
    public static final int A = 2;

    /** How far before a position its second pair of bytes begins. */
    public static final int B = 9;

    /** How far before a position its third pair of bytes begins. */
    public static final int C = 19;

    /** How far before a position its fourth pair of bytes begins; no byte before that is read. */
    public static final int D = 32;

    /**
     * Tests one position.
     *
     * @param data the input
     * @param position an index of at least {@link #D}; only bytes before it are read
     * @return whether the position is a candidate
     */
    public boolean passes(byte[] data, int position) {
        int near = Bytes.shortAt(data, position - A) - Bytes.shortAt(data, position - C);
        int far = Bytes.shortAt(data, position - B) - Bytes.shortAt(data, position - D);
        return (short) (near * first + far * second) > threshold;
    }
}
