package io.kerf.store.pack;

import java.util.zip.CRC32C;

/** CRC-32C. */
final class Crc {
    private Crc() {}

    static int of(byte[] bytes) {
        return of(bytes, 0, bytes.length);
    }

    static int of(byte[] bytes, int start, int length) {
        var crc = new CRC32C();
        crc.update(bytes, start, length);
        return (int) crc.getValue();
    }
}
