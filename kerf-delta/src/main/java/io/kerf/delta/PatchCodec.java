package io.kerf.delta;

import java.nio.ByteBuffer;
import java.util.zip.CRC32C;

/**
 * Expresses data by reference to a base. A patch is the CRC-32C of the data, then a Zstandard frame whose dictionary
 * is the base. The checksum lies outside the frame so that no altered flag can switch it off. Thread-safe.
 */
public final class PatchCodec {
    private PatchCodec() {}

    public static byte[] encode(byte[] base, byte[] data, int level) {
        byte[] frame = Zstd.compress(data, level, base);
        return ByteBuffer.allocate(Integer.BYTES + frame.length)
                .putInt(checksum(data))
                .put(frame)
                .array();
    }

    /** Gives back the {@code length} bytes that were encoded, and allocates no more than that. */
    public static byte[] decode(byte[] base, byte[] patch, int length) throws BadEncodingException {
        if (patch.length <= Integer.BYTES) {
            throw new BadEncodingException("the patch is cut short");
        }
        byte[] data = Zstd.decompress(patch, Integer.BYTES, patch.length - Integer.BYTES, length, base);
        if (checksum(data) != ByteBuffer.wrap(patch).getInt()) {
            throw new BadEncodingException("the patch is altered, or was made for another base");
        }
        return data;
    }

    /** Whether {@link #decode} would give exactly these bytes. It allocates nothing of their size. */
    public static boolean decodesTo(byte[] base, byte[] patch, byte[] expected) {
        return patch.length > Integer.BYTES
                && checksum(expected) == ByteBuffer.wrap(patch).getInt()
                && Zstd.decodesTo(patch, Integer.BYTES, expected, base);
    }

    private static int checksum(byte[] data) {
        var crc = new CRC32C();
        crc.update(data);
        return (int) crc.getValue();
    }
}
