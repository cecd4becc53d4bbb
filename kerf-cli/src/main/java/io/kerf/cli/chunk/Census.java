package io.kerf.cli.chunk;

import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** Counts chunks by size, and those seen before. */
final class Census {
    private final Set<ChunkId> seen = new HashSet<>();
    private final Map<Integer, Long> countsBySize = new TreeMap<>();
    private long chunks;
    private long bytes;
    private long uniqueBytes;

    /** Returns whether the chunk is new. */
    boolean add(ChunkId id, int size) {
        chunks++;
        bytes += size;
        countsBySize.merge(size, 1L, Long::sum);
        boolean isNew = seen.add(id);
        uniqueBytes += isNew ? size : 0;
        return isNew;
    }

    Counts counts() {
        return new Counts(chunks, seen.size(), bytes, uniqueBytes, countsBySize);
    }

    /** The totals, with the sizes in rising order. */
    record Counts(long chunks, long uniqueChunks, long bytes, long uniqueBytes, Map<Integer, Long> bySize) {
        long meanSize() {
            return chunks == 0 ? 0 : bytes / chunks;
        }

        double duplicateRatio() {
            return bytes == 0 ? 0 : (double) (bytes - uniqueBytes) / bytes;
        }

        /** The smallest size that this share of the chunks do not exceed. */
        int percentile(int percent) {
            long counted = 0;
            for (var entry : bySize.entrySet()) {
                counted += entry.getValue();
                if (counted * 100 >= chunks * percent) {
                    return entry.getKey();
                }
            }
            return 0;
        }

        /** Counts in classes of a quarter octave, keyed by the smallest size of each. */
        Map<Integer, Long> histogram() {
            Map<Integer, Long> classes = new TreeMap<>();
            bySize.forEach((size, count) ->
                    classes.merge(size & -Math.max(1, Integer.highestOneBit(size) / 4), count, Long::sum));
            return classes;
        }
    }
}
