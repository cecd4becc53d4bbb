package io.kerf.keys.attest;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.Arrays;

/** Byte strings joined with their lengths, so that no two lists give the same bytes. */
final class Parts {
    private final ByteBuffer buffer;

    /** Reads back what {@link #join} made. Only for bytes that are known to be authentic. */
    Parts(byte[] joined) {
        buffer = ByteBuffer.wrap(joined);
    }

    byte[] next() {
        byte[] part = new byte[buffer.getInt()];
        buffer.get(part);
        return part;
    }

    static byte[] join(byte[]... parts) {
        ByteBuffer joined = ByteBuffer.allocate(Arrays.stream(parts)
                .mapToInt(part -> Integer.BYTES + part.length)
                .sum());
        for (byte[] part : parts) {
            joined.putInt(part.length).put(part);
        }
        return joined.array();
    }

    static byte[] of(String text) {
        return text.getBytes(UTF_8);
    }

    static byte[] of(long number) {
        return ByteBuffer.allocate(Long.BYTES).putLong(number).array();
    }
}
