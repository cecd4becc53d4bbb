package io.kerf.cdc;

import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.function.Consumer;

/**
 * Takes the bytes of one input in pieces of any size, and hands on each chunk once its end is certain. Only
 * {@link #close()} gives the last chunks: flushing cuts nothing. Not thread-safe.
 */
public final class ChunkWriter extends OutputStream {
    private final Window window;
    private final Consumer<? super Chunk> consumer;
    private boolean closed;

    ChunkWriter(Window window, Consumer<? super Chunk> consumer) {
        this.window = window;
        this.consumer = consumer;
    }

    /**
     * As {@link ChunkReader#bufferSize}.
     *
     * @param bytes at least 1
     * @return this writer
     */
    public ChunkWriter bufferSize(int bytes) {
        window.setBufferSize(bytes);
        return this;
    }

    @Override
    public void write(int b) {
        write(new byte[] {(byte) b});
    }

    @Override
    public void write(byte[] bytes) {
        write(ByteBuffer.wrap(bytes));
    }

    @Override
    public void write(byte[] bytes, int offset, int length) {
        write(ByteBuffer.wrap(bytes, offset, length));
    }

    /**
     * Takes all remaining bytes of a buffer.
     *
     * @param source the bytes; its position moves to its limit
     * @throws IllegalStateException if this writer is closed, or its consumer has thrown
     */
    public void write(ByteBuffer source) {
        if (closed) {
            throw new IllegalStateException("this chunk writer is closed");
        }
        // Stays set if the consumer throws: part of the source is lost then, so later chunks would be wrong.
        closed = true;
        while (source.hasRemaining()) {
            window.accept(source);
            drain();
        }
        closed = false;
    }

    /** Ends the input and hands on the remaining chunks. */
    @Override
    public void close() {
        if (!closed) {
            closed = true;
            window.endInput();
            drain();
        }
    }

    private void drain() {
        while (window.hasChunk()) {
            consumer.accept(window.take());
        }
    }
}
