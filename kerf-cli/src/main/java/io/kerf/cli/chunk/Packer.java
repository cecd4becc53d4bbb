package io.kerf.cli.chunk;

import io.kerf.cdc.Chunk;
import io.kerf.delta.PatchCodec;
import io.kerf.delta.Sketch;
import io.kerf.delta.Zstd;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;

/** Really compresses and patches unique chunks, and keeps only the sizes. A base is never itself a patch. */
final class Packer {
    /** Bases are read again from their files, so that memory does not grow with their content. */
    private record Base(Path file, long offset, int length, Sketch sketch) {
        byte[] read() throws IOException {
            try (InputStream in = Files.newInputStream(file)) {
                in.skipNBytes(offset);
                return in.readNBytes(length);
            }
        }
    }

    private final Map<Long, Base> basesByFeature = new HashMap<>();
    private long compressedBytes;
    private long patchedBytes;
    private long patchedChunks;

    void add(Path file, Chunk chunk) throws IOException {
        int whole = Math.min(chunk.length(), Zstd.compress(chunk.bytes(), Zstd.DEFAULT_LEVEL).length);
        Sketch sketch = Sketch.of(chunk.bytes());
        Base closest = null;
        for (long feature : sketch.features()) {
            Base base = basesByFeature.get(feature);
            if (base != null
                    && (closest == null || sketch.sharedBins(base.sketch) > sketch.sharedBins(closest.sketch))) {
                closest = base;
            }
        }
        int patch =
                closest == null ? whole : PatchCodec.encode(closest.read(), chunk.bytes(), Zstd.DEFAULT_LEVEL).length;
        compressedBytes += whole;
        // A chunk that a patch barely shrinks is worth more as a base for its own later versions.
        if (patch < whole / 2) {
            patchedBytes += patch;
            patchedChunks++;
        } else {
            patchedBytes += whole;
            Base base = new Base(file, chunk.offset(), chunk.length(), sketch);
            for (long feature : sketch.features()) {
                basesByFeature.put(feature, base);
            }
        }
    }

    Finding.Packing packing() {
        return new Finding.Packing(compressedBytes, patchedBytes, patchedChunks);
    }
}
