package io.kerf.delta;

import java.util.Arrays;
import java.util.Objects;

/** A part of an array, which it does not copy. Whoever is lent one must not keep it: the array may be used again. */
public final class Bytes {
    private final byte[] array;
    private final int start;
    private final int length;

    public Bytes(byte[] array, int start, int length) {
        this.array = array;
        this.start = Objects.checkFromIndexSize(start, length, array.length);
        this.length = length;
    }

    public static Bytes of(byte[] array) {
        return new Bytes(array, 0, array.length);
    }

    public byte[] array() {
        return array;
    }

    public int start() {
        return start;
    }

    public int length() {
        return length;
    }

    public int end() {
        return start + length;
    }

    public boolean isSameAs(Bytes other) {
        return Arrays.equals(array, start, end(), other.array, other.start, other.end());
    }

    public void copyTo(byte[] target, int at) {
        System.arraycopy(array, start, target, at, length);
    }

    public byte[] toArray() {
        return Arrays.copyOfRange(array, start, end());
    }
}
