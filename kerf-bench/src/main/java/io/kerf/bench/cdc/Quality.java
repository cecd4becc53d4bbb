package io.kerf.bench.cdc;

import io.kerf.cdc.Chunk;
import io.kerf.cdc.Chunker;
import io.kerf.cdc.ChunkerBuilder;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Stream;

/** The duplicate bytes that kerf finds in some versions of the same data, as a share of those that fastcdc2020 finds. */
record Quality(String name, List<Path> versions) {
    private static final int KEYS = 3;
    private static final int MOST_ADJUSTMENTS = 5;
    private static final double CLOSE_ENOUGH = 0.005;

    void measure(int avg) throws IOException, NoSuchAlgorithmException {
        Chunker yardstick = ChunkerBuilder.fastCdc2020().avg(avg).build();
        double mean = meanSize(yardstick);
        long duplicates = duplicateBytes(yardstick);
        System.out.printf(
                Locale.ROOT,
                "%-14s fastcdc2020 avg %3dK: mean %6.0f, duplicates %4d MB; kerf finds (at mean)",
                name,
                avg >> 10,
                mean,
                duplicates / 1_000_000);
        for (int key = 0; key < KEYS; key++) {
            Chunker kerf = kerfWithMean(mean, key);
            System.out.printf(
                    Locale.ROOT, "  %.1f%% (%.0f)", 100.0 * duplicateBytes(kerf) / duplicates, meanSize(kerf));
        }
        System.out.println("; target 98%");
    }

    private Chunker kerfWithMean(double wanted, long key) throws IOException {
        double avg = wanted;
        for (int adjustments = 0; ; adjustments++) {
            Chunker kerf = ChunkerBuilder.kerf().avg((int) avg).key(key).build();
            double excess = meanSize(kerf) / wanted;
            if (Math.abs(excess - 1) < CLOSE_ENOUGH || adjustments == MOST_ADJUSTMENTS) {
                return kerf;
            }
            avg /= excess;
        }
    }

    private double meanSize(Chunker chunker) throws IOException {
        long bytes = 0;
        long chunks = 0;
        for (Path version : versions) {
            bytes += Files.size(version);
            chunks += chunker.cutpoints(version).length;
        }
        return (double) bytes / chunks;
    }

    private long duplicateBytes(Chunker chunker) throws IOException, NoSuchAlgorithmException {
        MessageDigest sha256 = MessageDigest.getInstance("SHA-256");
        Set<ByteBuffer> seen = new HashSet<>();
        long duplicates = 0;
        for (Path version : versions) {
            try (Stream<Chunk> chunks = chunker.chunks(version).stream()) {
                duplicates += chunks.filter(chunk -> !seen.add(ByteBuffer.wrap(sha256.digest(chunk.bytes()))))
                        .mapToLong(Chunk::length)
                        .sum();
            }
        }
        return duplicates;
    }
}
