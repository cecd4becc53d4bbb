package io.kerf.cli.chunk;

import io.kerf.cdc.Chunk;
import io.kerf.cdc.ChunkReader;
import io.kerf.cdc.Chunker;
import io.kerf.cli.ProgressBar;
import io.kerf.keys.Digests;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Runs several chunkers over the same files. Each file starts a new chunk. */
record Comparison(List<Path> files, boolean packs, ProgressBar progress) {
    static final int SAMPLE_MEBIBYTES = 64;

    private static final int SMALLEST_SAMPLE = 1 << 20;
    private static final long TIMING_NANOS = TimeUnit.MILLISECONDS.toNanos(250);

    List<Finding> run(List<Chunker> chunkers) throws IOException {
        Map<Chunker, Long> speeds = speeds(chunkers);
        progress.restart();
        return chunkers.parallelStream()
                .map(chunker -> examine(chunker, speeds.get(chunker)))
                .toList();
    }

    private Finding examine(Chunker chunker, @Nullable Long speed) {
        Census census = new Census();
        Packer packer = new Packer();
        MessageDigest sha256 = Digests.sha256();
        for (Path file : files) {
            try (ChunkReader chunks = chunker.chunks(file)) {
                while (chunks.hasNext()) {
                    Chunk chunk = chunks.next();
                    if (census.add(ChunkId.ofDigest(sha256.digest(chunk.bytes())), chunk.length()) && packs) {
                        packer.add(file, chunk);
                    }
                    progress.advance(chunk.length());
                }
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
        return new Finding(chunker.spec(), census.counts(), packs ? packer.packing() : null, speed);
    }

    /** Timed one at a time and from memory, before the other work competes for the processor. */
    private Map<Chunker, Long> speeds(List<Chunker> chunkers) throws IOException {
        byte[] sample = sample();
        Map<Chunker, Long> speeds = new HashMap<>();
        for (Chunker chunker : chunkers) {
            // Chunkers skip their minimum, which flatters a short sample; one that reads nothing has no speed.
            if (sample.length >= Math.max(SMALLEST_SAMPLE, 4L * chunker.minSize())
                    && chunker.minSize() < chunker.maxSize()) {
                Chunker.warmUp();
                speeds.put(chunker, speed(chunker, sample));
            }
        }
        return speeds;
    }

    private static long speed(Chunker chunker, byte[] sample) {
        long fastest = Long.MAX_VALUE;
        long begin = System.nanoTime();
        for (int round = 0; round < 2 || System.nanoTime() - begin < TIMING_NANOS; round++) {
            long start = System.nanoTime();
            chunker.cutpoints(sample);
            fastest = Math.min(fastest, System.nanoTime() - start);
        }
        return TimeUnit.SECONDS.toNanos(sample.length) / Math.max(1, fastest);
    }

    private byte[] sample() throws IOException {
        var sample = new ByteArrayOutputStream();
        for (int i = 0; i < files.size() && sample.size() < SAMPLE_MEBIBYTES << 20; i++) {
            try (InputStream in = Files.newInputStream(files.get(i))) {
                sample.write(in.readNBytes((SAMPLE_MEBIBYTES << 20) - sample.size()));
            }
        }
        return sample.toByteArray();
    }
}
