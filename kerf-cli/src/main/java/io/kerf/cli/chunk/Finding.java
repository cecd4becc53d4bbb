package io.kerf.cli.chunk;

import org.jspecify.annotations.Nullable;

/**
 * What one chunker made of the data, or what the hash lists say.
 *
 * @param packing null where there is no content to compress
 * @param bytesPerSecond null where there is too little content to time
 */
record Finding(
        String chunker,
        Census.Counts counts,
        @Nullable Packing packing,
        @Nullable Long bytesPerSecond) {
    /** About what a store spends on a chunk's ID, key and index entry. Without it the smallest chunks always win. */
    static final int BYTES_PER_CHUNK = 100;

    /** The size of the unique chunks when each is compressed, and when those that resemble another are patches. */
    record Packing(long compressedBytes, long patchedBytes, long patchedChunks) {
        double patchSaving() {
            return compressedBytes == 0 ? 0 : (double) (compressedBytes - patchedBytes) / compressedBytes;
        }
    }

    long storedBytes() {
        return (packing == null ? counts.uniqueBytes() : packing.patchedBytes()) + BYTES_PER_CHUNK * counts.chunks();
    }
}
