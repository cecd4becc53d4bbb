package io.kerf.delta.page;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.zip.CRC32C;

/** A page is a {@code byte[SIZE]}, read as little-endian 64-bit words. */
public final class Pages {
    public static final int SIZE = 4096;
    static final int WORDS = SIZE / Long.BYTES;

    private static final VarHandle WORD = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
    private static final byte[] ZERO = new byte[SIZE];
    private static final long LOWEST_ADDRESS = 1L << 16;
    static final long END_OF_USER_SPACE = 1L << 47;

    private Pages() {}

    public static boolean isZero(byte[] page) {
        return Arrays.equals(page, ZERO);
    }

    public static int checksum(byte[] page) {
        var crc = new CRC32C();
        crc.update(page, 0, SIZE);
        return (int) crc.getValue();
    }

    static long word(byte[] page, int index) {
        return longAt(page, index * Long.BYTES);
    }

    static void setWord(byte[] page, int index, long value) {
        setLongAt(page, index * Long.BYTES, value);
    }

    static long longAt(byte[] bytes, int offset) {
        return (long) WORD.get(bytes, offset);
    }

    static void setLongAt(byte[] bytes, int offset, long value) {
        WORD.set(bytes, offset, value);
    }

    static boolean mayBePointer(long word) {
        return Long.compareUnsigned(word - LOWEST_ADDRESS, END_OF_USER_SPACE - LOWEST_ADDRESS) < 0;
    }
}
