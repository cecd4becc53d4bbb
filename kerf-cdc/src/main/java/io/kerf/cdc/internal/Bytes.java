package io.kerf.cdc.internal;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;

/** Little-endian reads from byte arrays, and the digests that constants are derived with. */
public final class Bytes {
    private static final VarHandle SHORTS =
            MethodHandles.byteArrayViewVarHandle(short[].class, ByteOrder.LITTLE_ENDIAN);
    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

    private Bytes() {}

    /** The two bytes from {@code index} on. */
    public static short shortAt(byte[] data, int index) {
        return (short) SHORTS.get(data, index);
    }

    /** The eight bytes from {@code index} on. */
    public static long longAt(byte[] data, int index) {
        return (long) LONGS.get(data, index);
    }

    /** A digest that the JDK ships. */
    public static MessageDigest digest(String algorithm) {
        try {
            return MessageDigest.getInstance(algorithm);
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("this Java runtime lacks " + algorithm, e);
        }
    }
}
