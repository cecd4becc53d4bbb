package io.kerf.keys.attest.dcap;

import static io.kerf.keys.attest.dcap.AttestationException.require;

import java.util.Arrays;

/** Reads a quote's little-endian fields in order, and never past the end. */
final class Cursor {
    private final byte[] bytes;
    private int position;

    Cursor(byte[] bytes) {
        this.bytes = bytes;
    }

    byte[] take(long length, String field) throws AttestationException {
        require(length <= bytes.length - position, "the quote is cut short in its " + field);
        int start = position;
        position += (int) length;
        return Arrays.copyOfRange(bytes, start, position);
    }

    long number(int width, String field) throws AttestationException {
        return littleEndian(take(width, field));
    }

    /** A field that follows its own length. */
    byte[] sized(int lengthWidth, String field) throws AttestationException {
        return take(number(lengthWidth, field), field);
    }

    byte[] rest() {
        return Arrays.copyOfRange(bytes, position, bytes.length);
    }

    static long littleEndian(byte[] bytes) {
        long value = 0;
        for (int i = bytes.length - 1; i >= 0; i--) {
            value = (value << 8) | (bytes[i] & 0xFF);
        }
        return value;
    }
}
