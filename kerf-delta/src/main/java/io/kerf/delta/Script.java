package io.kerf.delta;

import java.io.ByteArrayOutputStream;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;

/**
 * How to make data from a base, in steps: add some new bytes, jump within the base, and copy from it. The steps come
 * first and the new bytes after them, since like compresses best beside like.
 */
final class Script {
    private static final int MAX_NUMBER_BYTES = 5;

    private final ByteArrayOutputStream steps = new ByteArrayOutputStream();
    private final ByteArrayOutputStream added = new ByteArrayOutputStream();

    /** No script for data of this length is longer. */
    static long maxLength(int dataLength) {
        return 2L * dataLength + 4 * MAX_NUMBER_BYTES;
    }

    /** With a jump of 0, the added bytes replace as many of the base. */
    void add(byte[] data, int start, int count, int copied, int jump) {
        write(steps, count);
        write(steps, copied);
        write(steps, (jump << 1) ^ (jump >> 31));
        added.write(data, start, count);
    }

    byte[] toBytes() {
        var all = new ByteArrayOutputStream(MAX_NUMBER_BYTES + steps.size() + added.size());
        write(all, steps.size());
        all.writeBytes(steps.toByteArray());
        all.writeBytes(added.toByteArray());
        return all.toByteArray();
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

    private static void write(ByteArrayOutputStream out, int number) {
        int rest = number;
        for (; rest >>> 7 != 0; rest >>>= 7) {
            out.write(rest | 0x80);
        }
        out.write(rest);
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
}
