package io.kerf.delta;

/** Lends the room in which an encoding is tried out, so that checking each new object leaves no garbage. */
final class Scratch {
    private static final Pool<Scratch> POOL = new Pool<>(Scratch::new);

    private byte[] bytes = new byte[0];

    /** Decodes into the start of an array that may be longer. */
    interface Decoding {
        void fill(byte[] into) throws BadEncodingException;
    }

    static boolean comesOutAs(Bytes expected, Decoding decoding) {
        Scratch scratch = POOL.take();
        try {
            if (scratch.bytes.length < expected.length()) {
                scratch.bytes = new byte[expected.length()];
            }
            decoding.fill(scratch.bytes);
            return expected.isSameAs(new Bytes(scratch.bytes, 0, expected.length()));
        } catch (BadEncodingException wrong) {
            return false;
        } finally {
            POOL.giveBack(scratch);
        }
    }
}
