package io.kerf.backup.read;

import io.kerf.backup.format.ChunkRef;
import io.kerf.store.ObjectId;
import java.io.IOException;
import java.util.LinkedHashMap;

/** Reads chunks and keeps the last few, since neighbouring files tend to want the same one. Thread-safe. */
public final class ChunkCache {
    private static final int CAPACITY_BYTES = 4 << 20;

    private final ObjectSource objects;
    private final LinkedHashMap<ObjectId, Chunk> recent = new LinkedHashMap<>(16, 0.75f, true);
    private long bytes;

    public ChunkCache(ObjectSource objects) {
        this.objects = objects;
    }

    public Chunk read(ChunkRef ref) throws IOException {
        Chunk chunk;
        synchronized (recent) {
            chunk = recent.get(ref.id());
        }
        if (chunk == null || chunk.data().length != ref.length()) {
            chunk = Chunk.read(ref, objects);
            keep(chunk);
        }
        return chunk;
    }

    private void keep(Chunk chunk) {
        synchronized (recent) {
            bytes += recent.putIfAbsent(chunk.id(), chunk) == null ? chunk.chainBytes() : 0;
            while (bytes > CAPACITY_BYTES && recent.size() > 2) {
                bytes -= recent.pollFirstEntry().getValue().chainBytes();
            }
        }
    }
}
