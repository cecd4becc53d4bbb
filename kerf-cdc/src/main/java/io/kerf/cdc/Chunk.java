package io.kerf.cdc;

import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One chunk of an input.
 *
 * @param offset where in the input it starts
 * @param bytes its content, in an array of its own that the receiver may keep
 * @param fingerprint the chunker's rolling hash at the cut, or 0 if the profile defines none. It does not identify the
 *     content: use a cryptographic digest for that.
 */
public record Chunk(long offset, byte[] bytes, long fingerprint) {
    /** {@return the number of bytes} */
    public int length() {
        return bytes.length;
    }

    /** {@return where in the input the next chunk starts} */
    public long end() {
        return offset + bytes.length;
    }

    /** Compares the bytes by content. */
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Chunk chunk
                && offset == chunk.offset
                && fingerprint == chunk.fingerprint
                && Arrays.equals(bytes, chunk.bytes);
    }

    @Override
    public int hashCode() {
        return Objects.hash(offset, bytes.length, fingerprint);
    }

    @Override
    public String toString() {
        return "Chunk[offset=" + offset + ", length=" + length() + ", fingerprint=0x" + Long.toHexString(fingerprint)
                + "]";
    }
}
