package io.kerf.delta;

/** Lends the room in which an encoding is tried out, so that checking each new object leaves no garbage. */
public final class Scratch implements AutoCloseable {
    private static final Pool<Scratch> POOL = new Pool<>(Scratch::new);

    private byte[] bytes = new byte[0];

    /** Decodes into the start of an array that may be longer. */
    interface Decoding {
        void fill(byte[] into) throws BadEncodingException;
    }

    private Scratch() {}

    /** Its array has at least this length, holds anything, and must not be used after {@link #close}. */
    public static Scratch borrow(int length) {
        Scratch scratch = POOL.take();
        if (scratch.bytes.length < length) {
            scratch.bytes = new byte[length];
        }
        return scratch;
    }

    public byte[] array() {
        return bytes;
    }

    @Override
    public void close() {
        POOL.giveBack(this);
    }

    static boolean comesOutAs(Bytes expected, Decoding decoding) {
        try (Scratch scratch = borrow(expected.length())) {
            decoding.fill(scratch.bytes);
            return expected.isSameAs(new Bytes(scratch.bytes, 0, expected.length()));
        } catch (BadEncodingException wrong) {
            return false;
        }
    }
}
