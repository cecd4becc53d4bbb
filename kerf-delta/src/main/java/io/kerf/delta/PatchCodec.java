package io.kerf.delta;

import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.zip.CRC32C;

/**
 * Expresses data by reference to a base. A patch is the CRC-32C of the data, the length of a script of copies and new
 * bytes, and that script as a Zstandard frame. Thread-safe.
 */
public final class PatchCodec {
    private static final int HEADER_BYTES = 2 * Integer.BYTES;

    private PatchCodec() {}

    public static byte[] encode(byte[] base, byte[] data, int level) {
        return encodeWithin(base, Bytes.of(data), level, Integer.MAX_VALUE).orElseThrow();
    }

    /** Gives up early on a patch that would take more than about that many copies, as those are slow to find. */
    public static Optional<byte[]> encodeWithin(byte[] base, Bytes data, int level, int maxCopies) {
        return Optional.ofNullable(Differ.between(base, data, maxCopies))
                .map(script -> wrap(script.toBytes(), data, level));
    }

    private static byte[] wrap(byte[] script, Bytes data, int level) {
        byte[] frame = Zstd.compress(script, level);
        return ByteBuffer.allocate(HEADER_BYTES + frame.length)
                .putInt(checksum(data))
                .putInt(script.length)
                .put(frame)
                .array();
    }

    /** Gives back the {@code length} bytes that were encoded, and allocates at most about three times that. */
    public static byte[] decode(byte[] base, byte[] patch, int length) throws BadEncodingException {
        byte[] data = new byte[length];
        Script.run(scriptOf(patch, length), base, data, length);
        if (checksum(Bytes.of(data)) != ByteBuffer.wrap(patch).getInt()) {
            throw new BadEncodingException("the patch is altered, or was made for another base");
        }
        return data;
    }

    /** Whether {@link #decode} would give exactly these bytes. */
    public static boolean decodesTo(byte[] base, byte[] patch, Bytes expected) {
        return Scratch.comesOutAs(
                        expected, into -> Script.run(scriptOf(patch, expected.length()), base, into, expected.length()))
                && checksum(expected) == ByteBuffer.wrap(patch).getInt();
    }

    private static byte[] scriptOf(byte[] patch, int length) throws BadEncodingException {
        if (patch.length <= HEADER_BYTES) {
            throw new BadEncodingException("the patch is cut short");
        }
        int scriptLength = ByteBuffer.wrap(patch).getInt(Integer.BYTES);
        if (scriptLength < 0 || scriptLength > Script.maxLength(length)) {
            throw new BadEncodingException("the patch is altered");
        }
        return Zstd.decompress(new Bytes(patch, HEADER_BYTES, patch.length - HEADER_BYTES), scriptLength);
    }

    static int checksum(Bytes data) {
        var crc = new CRC32C();
        crc.update(data.array(), data.start(), data.length());
        return (int) crc.getValue();
    }
}
