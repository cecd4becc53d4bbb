package io.kerf.cdc;

import io.kerf.cdc.internal.Spec;
import io.kerf.cdc.spi.Kernels;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.ReadableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Splits bytes into chunks at places that their content decides, so that an edit changes only the chunks near it.
 * Chunkers are immutable and thread-safe.
 *
 * <pre>{@code
 * Chunker chunker = Chunker.parse("fastcdc2020:min=16384,avg=65536,max=262144");
 * long[] ends = chunker.cutpoints(bytes);
 * }</pre>
 *
 * <p>Every way of reading gives the same cuts. An empty input has no chunks. Most profiles reproduce another library
 * bit for bit, with its meaning of {@code avg}, which is seldom the true mean. {@link ChunkerBuilder} lists the
 * profiles and their parameters.
 */
public abstract class Chunker {
    final int min;
    final int max;
    private final String spec;

    Chunker(Spec spec, int min, int max) {
        this.spec = spec.finish();
        this.min = min;
        this.max = max;
    }

    /**
     * Makes the chunker that a spec describes.
     *
     * @param spec {@code profile} or {@code profile:name=value,...}, where a value is decimal, {@code 0x} hexadecimal
     *     or has a suffix ({@code 64K} and {@code 64KiB} are 65536, {@code 64kB} is 64000); a parameter left out takes its default
     * @return the chunker
     * @throws IllegalArgumentException naming the unknown profile, or the bad parameter and its range
     */
    public static Chunker parse(String spec) {
        return parse(spec, Profiles.bestKernels());
    }

    /**
     * As {@link #parse(String)}, with given inner loops, in order to test or measure them.
     *
     * @param spec the profile and its parameters
     * @param kernels the loops, such as {@link Kernels#SCALAR}
     * @return the chunker
     */
    public static Chunker parse(String spec, Kernels kernels) {
        return Profiles.create(new Spec(spec), kernels);
    }

    /** {@return the profile names that {@link #parse(String)} accepts} */
    public static List<String> profiles() {
        return Profiles.NAMES;
    }

    /**
     * Waits, for a few seconds at most, until the JIT has compiled the vector loops. Never required: chunkers otherwise
     * start on the scalar loops and change over by themselves.
     *
     * @return a few words that name the loops now in use, such as {@code scalar} or {@code 512-bit vectors}
     */
    public static String warmUp() {
        return Profiles.bestKernels().warmUp();
    }

    /** {@return the spec that parses to an equal chunker: all sizes, and whatever else is not a default, keys too} */
    public final String spec() {
        return spec;
    }

    /** {@return the length that every chunk but the last reaches} */
    public int minSize() {
        return min;
    }

    /** {@return the length that no chunk exceeds} */
    public final int maxSize() {
        return max;
    }

    /** {@return how many bytes {@link #nextCut} needs to see, unless the input ends sooner} */
    public int lookahead() {
        return max;
    }

    /** {@return whether the profile defines a {@link Chunk#fingerprint()}} */
    public boolean hasFingerprints() {
        return false;
    }

    /**
     * Finds one cut, without allocating.
     *
     * @param data the input
     * @param offset where a chunk starts
     * @param length the number of bytes from there: all that remain of the input, or at least {@link #lookahead()}
     * @return the length of that chunk, which is 0 only if {@code length} is
     */
    public final int nextCut(byte[] data, int offset, int length) {
        Objects.checkFromIndexSize(offset, length, data.length);
        return length <= min ? length : cut(data, offset, Math.min(length, lookahead()));
    }

    /**
     * Finds all cuts, on the calling thread.
     *
     * @param data the whole input
     * @return the end offset of each chunk
     */
    public final long[] cutpoints(byte[] data) {
        return cutpoints(data, 0);
    }

    /**
     * Finds the first cuts.
     *
     * @param data the whole input
     * @param limit the most cuts to find; zero or less means all
     * @return the end offset of each of those chunks
     */
    public final long[] cutpoints(byte[] data, int limit) {
        LongStream.Builder ends = LongStream.builder();
        Cutter cutter = cutter();
        int at = 0;
        for (int count = 0; at < data.length && (limit <= 0 || count < limit); count++) {
            at += cutter.next(data, at, data.length - at);
            ends.add(at);
        }
        return ends.build().toArray();
    }

    /**
     * Finds all cuts of a file of any size, on the calling thread.
     *
     * @param file the input
     * @return the end offset of each chunk
     * @throws IOException if it cannot be read
     */
    public final long[] cutpoints(Path file) throws IOException {
        try (InputStream in = Files.newInputStream(file)) {
            return ParallelCuts.read(this, in, 0, end -> false);
        }
    }

    /**
     * As {@link #cutpoints(byte[])}, on all threads of the current or the common fork-join pool.
     *
     * @param data the whole input
     * @return exactly the sequential cuts
     */
    public final long[] parallelCutpoints(byte[] data) {
        return ParallelCuts.of(this, data, ParallelCuts.segments(this, data.length));
    }

    /**
     * As {@link #cutpoints(Path)}, on all threads of the current or the common fork-join pool.
     *
     * @param file the input, which must not change meanwhile
     * @return exactly the sequential cuts
     * @throws IOException if it cannot be read
     */
    public final long[] parallelCutpoints(Path file) throws IOException {
        return Files.isRegularFile(file)
                ? ParallelCuts.of(this, file, ParallelCuts.segments(this, Files.size(file)))
                : cutpoints(file);
    }

    /**
     * Finds all boundaries. For an empty input that is one 0, but two from {@code node-fastcdc}, like its original.
     *
     * @param data the whole input
     * @return 0, then the end offset of each chunk
     */
    public long[] boundaries(byte[] data) {
        return LongStream.concat(LongStream.of(0), LongStream.of(cutpoints(data)))
                .toArray();
    }

    /**
     * Reads chunks from a stream.
     *
     * @param in the input, which closing the reader closes
     * @return the chunks
     */
    public final ChunkReader chunks(InputStream in) {
        return new ChunkReader(new Window(this), Objects.requireNonNull(in));
    }

    /**
     * Reads chunks from a channel.
     *
     * @param channel a blocking channel, which closing the reader closes
     * @return the chunks, with offsets that count from the channel's present position
     */
    public final ChunkReader chunks(ReadableByteChannel channel) {
        return chunks(Channels.newInputStream(channel));
    }

    /**
     * Reads chunks from a file.
     *
     * @param file the input, which stays open until the reader is closed
     * @return the chunks
     * @throws IOException if it cannot be opened
     */
    public final ChunkReader chunks(Path file) throws IOException {
        return chunks(Files.newInputStream(file));
    }

    /**
     * Reads chunks from the remaining bytes of a buffer.
     *
     * @param buffer the input, whose position does not move
     * @return the chunks, with offsets that count from that position
     */
    public final ChunkReader chunks(ByteBuffer buffer) {
        return chunks(new BufferInputStream(buffer.duplicate()));
    }

    /**
     * Starts an input whose bytes arrive piecemeal.
     *
     * @param consumer is given each chunk, on the writing thread
     * @return where to write the bytes; close it to get the last chunks
     */
    public final ChunkWriter writer(Consumer<? super Chunk> consumer) {
        return new ChunkWriter(new Window(this), Objects.requireNonNull(consumer));
    }

    /** Chunkers are equal if their specs are. */
    @Override
    public final boolean equals(@Nullable Object other) {
        return other instanceof Chunker chunker && spec.equals(chunker.spec);
    }

    @Override
    public final int hashCode() {
        return spec.hashCode();
    }

    /** {@return the spec, with any key hidden so that it stays out of logs} */
    @Override
    public final String toString() {
        return spec.replaceFirst("key=.*", "key=(hidden)");
    }

    /** The length of the chunk at {@code start}, where {@code min < n <= lookahead()} bytes are available. */
    abstract int cut(byte[] data, int start, int n);

    /** The fingerprint of a chunk of {@code length} bytes that was cut when n were available. */
    long fingerprint(byte[] data, int start, int n, int length) {
        return 0;
    }

    Cutter cutter() {
        return this::nextCut;
    }
}
