package io.kerf.cdc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.management.ThreadMXBean;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Every way to read an input gives the cuts of {@link Chunker#cutpoints(byte[])}. */
class WaysToReadTest {
    private static final byte[] DATA = Inputs.of("runs", 1, 150_001);

    @TempDir
    Path folder;

    static Stream<Chunker> chunkers() {
        return Stream.of(
                        "kerf:avg=512,key=7",
                        "fastcdc2016:avg=512",
                        "fastcdc2020:min=65,avg=363,max=1025",
                        "fastcdc2020:min=1025,avg=1025,max=1025",
                        "ronomon:avg=512",
                        "ronomon:min=1024,avg=1024,max=1024",
                        "node-fastcdc",
                        "fastcdc-go:avg=512",
                        "jcdc-fastcdc:min=64,avg=500,max=900",
                        "ultracdc:min=64,avg=500,max=900",
                        "ultracdc-v1:min=64,avg=500,max=900",
                        "rabin:min=100,max=2000,bits=9",
                        "rabin:min=100,max=100",
                        "repmaxcdc:min=300",
                        "fixed:size=1000",
                        "ram:window=100")
                .map(Chunker::parse);
    }

    @ParameterizedTest
    @MethodSource("chunkers")
    void chunksTileTheInputWithinTheSizeLimits(Chunker chunker) {
        List<Chunk> chunks = chunks(chunker);
        assertThat(chunks.stream().mapToLong(Chunk::end).toArray()).isEqualTo(chunker.cutpoints(DATA));
        int at = 0;
        for (Chunk chunk : chunks) {
            assertThat(chunk.offset()).isEqualTo(at);
            assertThat(chunk.length()).isBetween(chunk.end() == DATA.length ? 1 : chunker.minSize(), chunker.maxSize());
            assertThat(chunk.bytes()).isEqualTo(Arrays.copyOfRange(DATA, at, at + chunk.length()));
            assertThat(chunker.nextCut(DATA, at, Math.min(chunker.lookahead(), DATA.length - at)))
                    .isEqualTo(chunk.length());
            at += chunk.length();
        }
        assertThat(at).isEqualTo(DATA.length);
    }

    @ParameterizedTest
    @MethodSource("chunkers")
    void neitherBufferSizesNorShortReadsMoveACut(Chunker chunker) {
        List<Chunk> expected = chunks(chunker);
        for (int size : new int[] {1, 100, 4097, Integer.MAX_VALUE}) {
            Random random = new Random(size);
            InputStream trickle = new ByteArrayInputStream(DATA) {
                @Override
                public int read(byte[] target, int offset, int length) {
                    return super.read(target, offset, Math.min(length, random.nextInt(20)));
                }
            };
            assertThat(chunker.chunks(trickle).bufferSize(size).stream().toList())
                    .isEqualTo(expected);

            List<Chunk> pushed = new ArrayList<>();
            try (ChunkWriter writer = chunker.writer(pushed::add).bufferSize(size)) {
                for (int at = 0; at < DATA.length; ) {
                    writer.write(DATA[at++]);
                    int count = Math.min(random.nextInt(1 << random.nextInt(14)), DATA.length - at);
                    writer.write(DATA, at, count);
                    at += count;
                }
            }
            assertThat(pushed).isEqualTo(expected);
        }
    }

    @ParameterizedTest
    @MethodSource("chunkers")
    void filesChannelsAndDirectBuffersAgree(Chunker chunker) throws IOException {
        Path file = Files.write(folder.resolve("data"), DATA);
        ByteBuffer direct =
                ByteBuffer.allocateDirect(DATA.length + 5).put(5, DATA).position(5);
        try (ChunkReader fromFile = chunker.chunks(file);
                ChunkReader fromChannel = chunker.chunks(FileChannel.open(file))) {
            for (ChunkReader reader : List.of(fromFile, fromChannel, chunker.chunks(direct.asReadOnlyBuffer()))) {
                assertThat(reader.stream().toList()).isEqualTo(chunks(chunker));
                assertThatThrownBy(reader::next).isInstanceOf(NoSuchElementException.class);
            }
        }
        assertThat(chunker.cutpoints(file)).isEqualTo(chunker.cutpoints(DATA));
    }

    @ParameterizedTest
    @MethodSource("chunkers")
    void parallelCutsAreTheSequentialOnes(Chunker chunker) throws IOException {
        for (String shape : Inputs.SHAPES) {
            byte[] data = Inputs.of(shape, 2, 50_000);
            Path file = Files.write(folder.resolve(shape), data);
            for (int segment : new int[] {333, 4096, 10_000, 49_999}) {
                long[] bounds = LongStream.concat(
                                LongStream.iterate(0, at -> at < data.length, at -> at + segment),
                                LongStream.of(data.length))
                        .toArray();
                assertThat(ParallelCuts.of(chunker, data, bounds)).isEqualTo(chunker.cutpoints(data));
                assertThat(ParallelCuts.of(chunker, file, bounds)).isEqualTo(chunker.cutpoints(data));
            }
        }
        byte[] large = Inputs.of("runs", 3, 3_000_000);
        assertThat(chunker.parallelCutpoints(large)).isEqualTo(chunker.cutpoints(large));
    }

    @ParameterizedTest
    @MethodSource("chunkers")
    void anEmptyInputHasNoChunks(Chunker chunker) throws IOException {
        Path file = Files.createFile(folder.resolve("empty"));
        assertThat(chunker.cutpoints(new byte[0])).isEmpty();
        assertThat(chunker.parallelCutpoints(new byte[0])).isEmpty();
        assertThat(chunker.parallelCutpoints(file)).isEmpty();
        assertThat(chunker.boundaries(new byte[0]))
                .isEqualTo(new long[chunker.spec().startsWith("node") ? 2 : 1]);
    }

    @ParameterizedTest
    @MethodSource("chunkers")
    void nextCutAllocatesNothing(Chunker chunker) {
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        long least = Long.MAX_VALUE;
        for (int round = 0; round < 5; round++) {
            long before = threads.getCurrentThreadAllocatedBytes();
            for (int at = 0; at < DATA.length; ) {
                at += chunker.nextCut(DATA, at, DATA.length - at);
            }
            least = Math.min(least, threads.getCurrentThreadAllocatedBytes() - before);
        }
        assertThat(least).isZero();
    }

    @ParameterizedTest
    @MethodSource("chunkers")
    void oneChunkerServesManyThreads(Chunker chunker) {
        long[] expected = chunker.cutpoints(DATA);
        assertThat(IntStream.range(0, 16).parallel().mapToObj(i -> chunker.cutpoints(DATA)))
                .allSatisfy(cuts -> assertThat(cuts).isEqualTo(expected));
    }

    @Test
    void limitsTheCount() {
        Chunker chunker = Chunker.parse("fixed:size=10");
        assertThat(chunker.cutpoints(new byte[25], 2)).containsExactly(10, 20);
        assertThat(chunker.cutpoints(new byte[25], 9)).containsExactly(10, 20, 25);
        assertThat(chunker.cutpoints(new byte[25], -1)).containsExactly(10, 20, 25);
        assertThat(chunker.boundaries(new byte[25])).containsExactly(0, 10, 20, 25);
    }

    /** The tests' heap is far smaller than this file. */
    @Test
    void cutsAFileBeyondFourGibibytes() throws IOException {
        long hole = 4100L << 20;
        byte[] tail = Inputs.of("random", 1, 3 << 20);
        Path file = folder.resolve("sparse");
        try (RandomAccessFile out = new RandomAccessFile(file.toFile(), "rw")) {
            out.seek(hole);
            out.write(tail);
        }
        Chunker chunker = Chunker.parse("fastcdc2020:min=1000K,avg=1010K,max=1M");
        long[] parallel = chunker.parallelCutpoints(file);
        assertThat(Arrays.stream(parallel)
                        .map(end -> end - hole)
                        .filter(end -> end > 0)
                        .toArray())
                .isEqualTo(chunker.cutpoints(tail));
        try (Stream<Chunk> chunks = chunker.chunks(file).stream()) {
            assertThat(chunks.mapToLong(Chunk::end).toArray()).isEqualTo(parallel);
        }
    }

    @Test
    void aHugeMaximumCostsASmallInputNoMemory() {
        assertThat(Chunker.parse("fixed:size=1G").chunks(ByteBuffer.wrap(DATA)).stream())
                .containsExactly(new Chunk(0, DATA, 0));
    }

    @Test
    void aFailedReadDoesNotPassForTheEnd() throws IOException {
        Chunker chunker = Chunker.parse("kerf");
        ChunkReader reader = chunker.chunks(Files.write(folder.resolve("data"), DATA));
        reader.stream().close();
        assertThatThrownBy(reader::hasNext).isInstanceOf(UncheckedIOException.class);
        assertThatThrownBy(() -> chunker.parallelCutpoints(folder.resolve("absent")))
                .isInstanceOf(NoSuchFileException.class);
    }

    @Test
    void aWriterTakesNothingAfterCloseOrAFailedConsumer() {
        List<Chunk> chunks = new ArrayList<>();
        ChunkWriter closed = Chunker.parse("kerf").writer(chunks::add);
        closed.write(1);
        closed.close();
        closed.close();
        assertThat(chunks).hasSize(1);
        assertThatIllegalStateException().isThrownBy(() -> closed.write(2));

        ChunkWriter failed = Chunker.parse("fixed:size=10").writer(List.<Chunk>of()::add);
        assertThatThrownBy(() -> failed.write(DATA)).isInstanceOf(UnsupportedOperationException.class);
        assertThatIllegalStateException().isThrownBy(() -> failed.write(2));
    }

    private static List<Chunk> chunks(Chunker chunker) {
        return chunker.chunks(ByteBuffer.wrap(DATA)).stream().toList();
    }
}
