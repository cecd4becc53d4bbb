package io.kerf.store.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.store.DamagedException;
import io.kerf.store.ObjectId;
import java.util.Arrays;

/** Reads what {@link WireWriter} wrote, trusting none of it: no length makes it allocate more than its input holds. */
public final class WireReader {
    private final byte[] bytes;
    private int position;

    public WireReader(byte[] bytes) {
        this.bytes = bytes;
    }

    public static void require(boolean condition, String otherwise) throws DamagedException {
        if (!condition) {
            throw new DamagedException("malformed data: " + otherwise);
        }
    }

    public long number() throws DamagedException {
        long value = 0;
        for (int shift = 0; ; shift += 7) {
            require(position < bytes.length && shift < 64, "a number is cut short or too long");
            byte next = bytes[position++];
            value |= (next & 0x7FL) << shift;
            if (next >= 0) {
                return value;
            }
        }
    }

    /** A number from 0 to the limit. */
    public long upTo(long limit) throws DamagedException {
        long value = number();
        require(value >= 0 && value <= limit, "a number is beyond its limit");
        return value;
    }

    /** A number from 0 to the limit. */
    public int count(int limit) throws DamagedException {
        return (int) upTo(limit);
    }

    public long signed() throws DamagedException {
        long value = number();
        return value >>> 1 ^ -(value & 1);
    }

    public long word() throws DamagedException {
        require(remaining() >= Long.BYTES, "a word is cut short");
        long value = 0;
        for (int i = 0; i < Long.BYTES; i++) {
            value = value << 8 | (bytes[position++] & 0xFF);
        }
        return value;
    }

    public ObjectId id() throws DamagedException {
        return new ObjectId(word(), word(), word(), word());
    }

    public byte[] raw(int length) throws DamagedException {
        skip(length);
        return Arrays.copyOfRange(bytes, position - length, position);
    }

    public void skip(int length) throws DamagedException {
        require(length <= remaining(), "a byte string is cut short");
        position += length;
    }

    public byte[] bytes() throws DamagedException {
        return raw(count(Integer.MAX_VALUE));
    }

    public String text() throws DamagedException {
        return new String(bytes(), UTF_8);
    }

    public int position() {
        return position;
    }

    public int remaining() {
        return bytes.length - position;
    }

    public void expectEnd() throws DamagedException {
        require(remaining() == 0, "bytes are left over");
    }
}
