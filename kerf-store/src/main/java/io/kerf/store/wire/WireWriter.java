package io.kerf.store.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.store.ObjectId;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;

/** Builds what {@link WireReader} reads. */
public final class WireWriter {
    private byte[] bytes = new byte[256];
    private int size;

    /** Everything before {@code bytes[unlisted]}, if any array was lent. */
    private final List<ByteBuffer> parts = new ArrayList<>();

    private int unlisted;
    private int lentBytes;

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

    /** Like {@link #bytes}, for a large array that never changes. It is copied only into the result. */
    public WireWriter lentBytes(byte[] value) {
        number(value.length);
        parts.add(ByteBuffer.wrap(bytes, unlisted, size - unlisted));
        parts.add(ByteBuffer.wrap(value));
        unlisted = size;
        lentBytes = Math.addExact(lentBytes, value.length);
        return this;
    }

    public WireWriter text(String value) {
        return bytes(value.getBytes(UTF_8));
    }

    public int size() {
        return Math.addExact(size, lentBytes);
    }

    public byte[] toBytes() {
        return parts.isEmpty() ? Arrays.copyOf(bytes, size) : inPieces(size()).next();
    }

    /** All that has been written, as new arrays of this length; the last may be shorter. */
    public Iterator<byte[]> inPieces(int length) {
        var all = new ArrayList<>(parts);
        all.add(ByteBuffer.wrap(bytes, unlisted, size - unlisted));
        var rest = new Parts(all);
        int total = size();
        return new Iterator<>() {
            private int remaining = total;

            @Override
            public boolean hasNext() {
                return remaining > 0;
            }

            @Override
            public byte[] next() {
                byte[] piece = new byte[Math.min(length, remaining)];
                remaining -= rest.read(piece, piece.length);
                return piece;
            }
        };
    }

    private void makeRoom(int more) {
        if (more > bytes.length - size) {
            bytes = Arrays.copyOf(bytes, Math.max(Math.addExact(size, more), 2 * bytes.length));
        }
    }
}
