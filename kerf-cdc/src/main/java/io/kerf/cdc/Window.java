package io.kerf.cdc;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * The bytes of an input that have arrived and are not yet cut. Nothing is cut until the chunker's whole lookahead is
 * here or the input has ended, so the sizes of the pieces cannot move a cut.
 */
final class Window {
    private static final int FIRST_CAPACITY = 8 * Sizes.K;
    private static final int MAX_ARRAY = Integer.MAX_VALUE - 8;

    /** The JDK copies each read through native memory of the same size, which should stay in the cache. */
    private static final int MAX_READ = 256 * Sizes.K;

    private final Chunker chunker;
    private final Cutter cutter;
    private int capacity;
    private byte[] bytes = new byte[0];
    private int start;
    private int end;
    private long offset;
    private boolean ended;

    Window(Chunker chunker) {
        this.chunker = chunker;
        cutter = chunker.cutter();
        // With three lookaheads of room, sliding the remainder down copies at most a third of the input.
        setBufferSize((int) Math.max(MAX_READ, Math.min(3L * chunker.lookahead(), 64 * Sizes.M)));
    }

    void setBufferSize(int size) {
        if (size < 1) {
            throw new IllegalArgumentException("bufferSize must be in 1.." + Integer.MAX_VALUE + ", but is " + size);
        }
        capacity = (int) Math.min((long) chunker.lookahead() + size, MAX_ARRAY);
    }

    boolean hasChunk() {
        return end - start >= (ended ? 1 : chunker.lookahead());
    }

    /** Reads until a chunk can be cut. Returns false if none is left. */
    boolean fill(InputStream in) throws IOException {
        while (!ended && !hasChunk()) {
            int room = makeRoom();
            int count = in.read(bytes, end, Math.min(room, MAX_READ));
            if (count < 0) {
                ended = true;
            } else {
                end += count;
            }
        }
        return hasChunk();
    }

    /** Takes some of the source's bytes. Call it only while there is no chunk. */
    void accept(ByteBuffer source) {
        int count = Math.min(makeRoom(), source.remaining());
        source.get(bytes, end, count);
        end += count;
    }

    void endInput() {
        ended = true;
    }

    Chunk take() {
        int from = start;
        long chunkOffset = offset;
        skip();
        long fingerprint = chunker.fingerprint(bytes, from, end - from, start - from);
        return new Chunk(chunkOffset, Arrays.copyOfRange(bytes, from, start), fingerprint);
    }

    /** Cuts a chunk without copying it, and returns its end offset. */
    long skip() {
        int length = cutter.next(bytes, start, end - start);
        start += length;
        offset += length;
        return offset;
    }

    /** Grows only as bytes arrive, so that a small input costs little whatever the chunker's maximum. */
    private int makeRoom() {
        if (end == bytes.length) {
            byte[] target = bytes.length >= capacity
                    ? bytes
                    : new byte[(int) Math.min(Math.max(4L * bytes.length, FIRST_CAPACITY), capacity)];
            System.arraycopy(bytes, start, target, 0, end - start);
            bytes = target;
            end -= start;
            start = 0;
        }
        return bytes.length - end;
    }
}
