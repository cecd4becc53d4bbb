package io.kerf.store.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.store.ObjectId;
import java.util.Arrays;

/** Builds what {@link WireReader} reads. */
public final class WireWriter {
    private byte[] bytes = new byte[256];
    private int size;

    /** An unsigned number, seven bits to a byte from the low end (LEB128). */
    public WireWriter number(long value) {
        makeRoom(10);
        long rest = value;
        for (; (rest & ~0x7FL) != 0; rest >>>= 7) {
            bytes[size++] = (byte) (rest | 0x80);
        }
        bytes[size++] = (byte) rest;
        return this;
    }

    /** A signed number, zigzag-coded so that small ones of either sign are short. */
    public WireWriter signed(long value) {
        return number(value << 1 ^ value >> 63);
    }

    /** Eight bytes, big-endian. */
    public WireWriter word(long value) {
        makeRoom(Long.BYTES);
        for (int shift = 56; shift >= 0; shift -= 8) {
            bytes[size++] = (byte) (value >>> shift);
        }
        return this;
    }

    public WireWriter id(ObjectId id) {
        return word(id.first()).word(id.second()).word(id.third()).word(id.fourth());
    }

    public WireWriter raw(byte[] value) {
        return raw(value, 0, value.length);
    }

    public WireWriter raw(byte[] value, int offset, int length) {
        makeRoom(length);
        System.arraycopy(value, offset, bytes, size, length);
        size += length;
        return this;
    }

    /** A length, then that many bytes. */
    public WireWriter bytes(byte[] value) {
        return number(value.length).raw(value);
    }

    public WireWriter text(String value) {
        return bytes(value.getBytes(UTF_8));
    }

    public int size() {
        return size;
    }

    public byte[] toBytes() {
        return Arrays.copyOf(bytes, size);
    }

    private void makeRoom(int more) {
        if (more > bytes.length - size) {
            bytes = Arrays.copyOf(bytes, Math.max(Math.addExact(size, more), 2 * bytes.length));
        }
    }
}
