package io.kerf.delta;

import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * How to make data from a base, in steps: add some new bytes, jump within the base, and copy from it. The steps come
 * first and the new bytes after them, since like compresses best beside like.
 */
final class Script {
    private static final int MAX_NUMBER_BYTES = 5;

    private final Buffer steps = new Buffer();
    private final Buffer added = new Buffer();

    /** No script for data of this length is longer. */
    static long maxLength(int dataLength) {
        return 2L * dataLength + 4 * MAX_NUMBER_BYTES;
    }

    /** With a jump of 0, the added bytes replace as many of the base. */
    void add(byte[] data, int start, int count, int copied, int jump) {
        steps.addNumber(count);
        steps.addNumber(copied);
        steps.addNumber((jump << 1) ^ (jump >> 31));
        added.add(data, start, count);
    }

    byte[] toBytes() {
        var all = new Buffer();
        all.addNumber(steps.size);
        all.add(steps.array, 0, steps.size);
        byte[] script = Arrays.copyOf(all.array, all.size + added.size);
        System.arraycopy(added.array, 0, script, all.size, added.size);
        return script;
    }

    /** Fills the first {@code length} bytes of {@code into}, or fails. */
    static void run(byte[] script, byte[] base, byte[] into, int length) throws BadEncodingException {
        try {
            ByteBuffer added = ByteBuffer.wrap(script);
            int stepBytes = read(added);
            ByteBuffer steps = added.slice(added.position(), stepBytes);
            added.position(added.position() + stepBytes);
            int at = 0;
            int shift = 0;
            while (steps.hasRemaining()) {
                int count = read(steps);
                int copied = read(steps);
                int jump = read(steps);
                shift += (jump >>> 1) ^ -(jump & 1);
                added.get(into, at, count);
                at += count;
                if (copied != 0) {
                    System.arraycopy(base, at + shift, into, at, copied);
                    at += copied;
                }
            }
            if (at != length || added.hasRemaining()) {
                throw new BadEncodingException("decodes to " + at + " bytes instead of " + length);
            }
        } catch (IndexOutOfBoundsException | BufferUnderflowException outside) {
            throw new BadEncodingException("does not decode: the patch reaches outside its data or its base", outside);
        }
    }

    private static int read(ByteBuffer in) throws BadEncodingException {
        int number = 0;
        for (int i = 0; i < MAX_NUMBER_BYTES; i++) {
            byte next = in.get();
            number |= (next & 0x7F) << (7 * i);
            if (next >= 0) {
                return number;
            }
        }
        throw new BadEncodingException("does not decode: a number is too long");
    }

    /** Not a {@code ByteArrayOutputStream}, which takes a lock for every byte. */
    private static final class Buffer {
        byte[] array = new byte[256];
        int size;

        void addNumber(int number) {
            makeRoom(MAX_NUMBER_BYTES);
            int rest = number;
            for (; rest >>> 7 != 0; rest >>>= 7) {
                array[size++] = (byte) (rest | 0x80);
            }
            array[size++] = (byte) rest;
        }

        void add(byte[] from, int start, int count) {
            makeRoom(count);
            System.arraycopy(from, start, array, size, count);
            size += count;
        }

        private void makeRoom(int more) {
            if (more > array.length - size) {
                array = Arrays.copyOf(array, Math.max(size + more, 2 * array.length));
            }
        }
    }
}
