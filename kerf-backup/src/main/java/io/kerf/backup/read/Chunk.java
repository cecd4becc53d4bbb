package io.kerf.backup.read;

import static io.kerf.store.wire.WireReader.require;

import io.kerf.backup.format.ChunkRef;
import io.kerf.backup.format.Payload;
import io.kerf.keys.Sealer;
import io.kerf.keys.Secret;
import io.kerf.store.ObjectId;
import io.kerf.store.StoredObject;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A chunk that has been read and verified, with the chain of patches that gave it.
 *
 * @param depth the number of patches in the chain
 * @param chainBytes the decoded bytes of the whole chain
 * @param base null if the chunk is stored whole
 */
public record Chunk(
        ObjectId id,
        Secret key,
        byte[] data,
        int storedLength,
        int depth,
        long chainBytes,
        @Nullable Chunk base) {
    public static Chunk read(ChunkRef ref, ObjectSource objects) throws IOException {
        Chunk chunk = read(ref.id(), ref.key(), objects, ChunkRef.MAX_DEPTH);
        require(chunk.data.length == ref.length(), "a chunk has the wrong length");
        return chunk;
    }

    private static Chunk read(ObjectId id, Secret key, ObjectSource objects, int patchesAllowed) throws IOException {
        StoredObject object = objects.get(id);
        Payload payload = Payload.open(object, new Sealer(key));
        Secret baseKey = payload.baseKey();
        require(payload.length() <= ChunkRef.MAX_LENGTH, "a chunk is too long");
        require(object.references().size() == (baseKey == null ? 0 : 1), "a chunk has the wrong references");
        if (baseKey == null) {
            return new Chunk(id, key, payload.decode(), object.length(), 0, payload.length(), null);
        }
        require(patchesAllowed > 0, "a chain of patches is too long");
        Chunk base = read(object.references().getFirst(), baseKey, objects, patchesAllowed - 1);
        byte[] data = payload.decode(base.data);
        return new Chunk(id, key, data, object.length(), base.depth + 1, base.chainBytes + data.length, base);
    }

    /** The chunk stored whole at the chain's start, which may be this one. */
    public Chunk start() {
        return base != null ? base.start() : this;
    }

    /** The chain from its start up to this chunk. */
    public List<Chunk> chain() {
        List<Chunk> chain = base != null ? base.chain() : new ArrayList<>();
        chain.add(this);
        return chain;
    }
}
