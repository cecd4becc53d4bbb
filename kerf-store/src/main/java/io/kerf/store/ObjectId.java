package io.kerf.store;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;

/** The SHA-256 of an object's bytes, as four big-endian words. */
public record ObjectId(long first, long second, long third, long fourth) {
    public static final int BYTES = 32;

    public static ObjectId ofContent(byte[] content) {

        try {
            return fromBytes(MessageDigest.getInstance("SHA-256").digest(content));
        } catch (NoSuchAlgorithmException impossible) {
            throw new IllegalStateException(impossible);
        }
    }

    public static ObjectId fromBytes(byte[] bytes) {
        if (bytes.length != BYTES) {
            throw new IllegalArgumentException("an object ID has " + BYTES + " bytes, not " + bytes.length);
        }
        ByteBuffer words = ByteBuffer.wrap(bytes);
        return new ObjectId(words.getLong(), words.getLong(), words.getLong(), words.getLong());
    }

    public static ObjectId fromHex(String hex) {
        return fromBytes(HexFormat.of().parseHex(hex));
    }

    public byte[] toBytes() {
        return ByteBuffer.allocate(BYTES)
                .putLong(first)
                .putLong(second)
                .putLong(third)
                .putLong(fourth)
                .array();
    }

    /** The first eight digits, for people. */
    public String brief() {
        return toString().substring(0, 8);
    }

    @Override
    public String toString() {
        return HexFormat.of().formatHex(toBytes());
    }
}
