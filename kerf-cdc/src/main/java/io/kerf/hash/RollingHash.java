package io.kerf.hash;

import io.kerf.cdc.internal.Spec;
import java.util.List;
import java.util.zip.Checksum;

/**
 * A hash of the bytes in a window, which slides by one byte in constant time. Not thread-safe, and not cryptographic.
 *
 * <p>The spec chooses one of two styles:
 *
 * <ul>
 *   <li>With a {@code window}, as in {@code buzhash64:window=64}, {@code update} appends and, once the window is full,
 *       slides it. Go's rhash works so.
 *   <li>Without one, {@code update} always grows the window, up to 1 GiB, and only {@link #roll} and {@link #find}
 *       slide it. Go's rollinghash works so.
 * </ul>
 *
 * <p>The profiles are {@code adler32}, {@code bozo32} (with a multiplier {@code a}), {@code buzhash32} and
 * {@code buzhash64} (with a {@code goseed}), {@code rabinkarp64} (with a {@code goseed}, or a {@code pol} from
 * {@link Polynomials}), {@code rhash-buz32}, {@code rhash-buz64}, {@code rhash-rabin32} and {@code rhash-rabin64}.
 * {@link #getValue()} gives 32-bit hashes unsigned, and {@link #reset()} empties the window.
 */
public interface RollingHash extends Checksum {
    /**
     * Makes a hash with an empty window.
     *
     * @param spec {@code profile} or {@code profile:name=value,...}
     * @return the hash
     * @throws IllegalArgumentException naming the unknown profile, or the bad parameter and its range
     */
    static RollingHash parse(String spec) {
        return new WindowedHash(new Spec(spec));
    }

    /** {@return the profile names that {@link #parse} accepts} */
    static List<String> profiles() {
        return HashProfile.NAMES;
    }

    /**
     * Computes rhash's {@code RabinFingerprintSum32}.
     *
     * @param data the bytes, taken as one window
     * @return their {@code rhash-rabin32}, unsigned
     */
    static long rabinSum32(byte[] data) {
        return rabinSum64(data) & 0xFFFFFFFFL;
    }

    /**
     * Computes rhash's {@code RabinFingerprintSum64}.
     *
     * @param data the bytes, taken as one window
     * @return their {@code rhash-rabin64}
     */
    static long rabinSum64(byte[] data) {
        return new PowerSum(PowerSum.RHASH_BASE).append(0, data, 0, data.length);
    }

    /** {@return the spec that parses to the same kind of hash} */
    String spec();

    /** {@return the number of bytes now in the window} */
    int length();

    /**
     * Drops the oldest byte and appends one.
     *
     * @param b the byte, in the low eight bits
     * @throws IllegalStateException if the window is empty
     */
    void roll(int b);

    /**
     * Takes bytes until the window is full and {@code (getValue() & mask) == 0}, much faster than one at a time. Call
     * it again from the returned index for the next match; the window carries over, also to another array. Without a
     * {@code window} parameter, the present length counts as full.
     *
     * @param data the bytes
     * @param offset the first to take
     * @param length the most to take
     * @param mask the bits that must be zero
     * @return the index in {@code data} after the byte that made a match, or -1 if all were taken without one
     * @throws IllegalStateException if the hash has no {@code window} parameter and is empty
     */
    default int find(byte[] data, int offset, int length, long mask) {
        return find(data, offset, length, mask, 0);
    }

    /**
     * As {@link #find(byte[], int, int, long)}, until {@code (getValue() & mask) == target}. Several profiles hash a
     * run of zeros to 0, where a target of 0 matches at every byte.
     *
     * @param data the bytes
     * @param offset the first to take
     * @param length the most to take
     * @param mask the bits to compare
     * @param target what they must be
     * @return the index in {@code data} after the byte that made a match, or -1 if all were taken without one
     * @throws IllegalArgumentException if the target has a bit outside the mask or the hash
     */
    int find(byte[] data, int offset, int length, long mask, long target);

    /** {@return the value as bytes, in the length and order of the original library's {@code Sum}} */
    byte[] sum();

    /**
     * Hashes bytes in one shot, leaving this window as it is.
     *
     * @param data the bytes, taken as one window of whatever length
     * @return their value
     */
    long valueOf(byte[] data);
}
