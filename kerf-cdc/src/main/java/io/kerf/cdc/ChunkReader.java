package io.kerf.cdc;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

/**
 * The chunks of one input of any length, read on demand. A failure to read is thrown as {@link UncheckedIOException},
 * and never passes for the end of the input. Not thread-safe.
 */
public final class ChunkReader implements Iterator<Chunk>, Closeable {
    private final Window window;
    private final InputStream in;

    ChunkReader(Window window, InputStream in) {
        this.window = window;
        this.in = in;
    }

    /**
     * Sets how many bytes to buffer beyond {@link Chunker#lookahead()}. It never moves a cut. The default is three
     * times the lookahead, within 256 KiB to 64 MiB; less means more copying.
     *
     * @param bytes at least 1
     * @return this reader
     */
    public ChunkReader bufferSize(int bytes) {
        window.setBufferSize(bytes);
        return this;
    }

    @Override
    public boolean hasNext() {
        try {
            return window.fill(in);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public Chunk next() {
        if (!hasNext()) {
            throw new NoSuchElementException();
        }
        return window.take();
    }

    /** {@return the remaining chunks, as a stream whose closing closes this reader} */
    public Stream<Chunk> stream() {
        return StreamSupport.stream(
                        Spliterators.spliteratorUnknownSize(this, Spliterator.ORDERED | Spliterator.NONNULL), false)
                .onClose(() -> {
                    try {
                        close();
                    } catch (IOException e) {
                        throw new UncheckedIOException(e);
                    }
                });
    }

    /** Closes the input. */
    @Override
    public void close() throws IOException {
        in.close();
    }
}
