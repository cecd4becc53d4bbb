package io.kerf.backup.read;

import io.kerf.backup.Repository;
import io.kerf.backup.Workers;
import io.kerf.backup.format.ChunkRef;
import io.kerf.store.DamagedException;
import io.kerf.store.Fetched;
import io.kerf.store.ObjectId;
import io.kerf.store.Store;
import io.kerf.store.StoredObject;
import java.io.IOException;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Chunks that are fetched together with their bases, one request per level, and decoded by whoever first needs each. */
final class Bundle {
    private static final int MAX_DECODED_BYTES = 32 << 20;

    private final Repository repository;
    private final Map<ObjectId, LazyChunk> chunks = new LinkedHashMap<>();
    private long storedBytes;
    private long decodedBytes;

    Bundle(Repository repository) {
        this.repository = repository;
    }

    LazyChunk add(ChunkRef ref) {
        LazyChunk chunk = chunks.get(ref.id());
        if (chunk == null || !chunk.isFor(ref)) {
            chunk = new LazyChunk(ref);
            LazyChunk replaced = chunks.put(ref.id(), chunk);
            if (replaced != null) {
                replaced.chain.completeExceptionally(new DamagedException("malformed data: two references disagree"));
            }
            storedBytes += ref.storedLength();
            decodedBytes += ref.length();
        }
        return chunk;
    }

    boolean isFull() {
        return storedBytes >= repository.store().packSize() || decodedBytes >= MAX_DECODED_BYTES;
    }

    /** Starts the reading. The future ends when it does, and never fails. */
    CompletableFuture<?> fetch() {
        return repository.workers().blocking(() -> {
            try {
                Map<ObjectId, Fetched> objects = fetchChains(repository.store(), List.copyOf(chunks.keySet()));
                chunks.forEach((id, chunk) -> chunk.chain.complete(chainOf(id, objects)));
            } catch (IOException | RuntimeException | Error failure) {
                chunks.values().forEach(chunk -> chunk.chain.completeExceptionally(failure));
            }
            return true;
        });
    }

    private static Map<ObjectId, Fetched> fetchChains(Store store, List<ObjectId> ids) throws IOException {
        var objects = new HashMap<ObjectId, Fetched>();
        List<ObjectId> level = ids;
        for (int depth = 0; depth <= ChunkRef.MAX_DEPTH && !level.isEmpty(); depth++) {
            List<Fetched> fetched = store.read(level);
            for (int i = 0; i < level.size(); i++) {
                objects.put(level.get(i), fetched.get(i));
            }
            level = fetched.stream()
                    .map(Bundle::baseOf)
                    .filter(base -> base != null && !objects.containsKey(base))
                    .distinct()
                    .toList();
        }
        return objects;
    }

    /** Each chunk holds only its own chain, so that memory is given back as the chunks are used up. */
    private static Map<ObjectId, Fetched> chainOf(ObjectId top, Map<ObjectId, Fetched> objects) {
        var chain = new HashMap<ObjectId, Fetched>();
        for (ObjectId id = top; id != null && objects.get(id) instanceof Fetched object; id = baseOf(object)) {
            chain.put(id, object);
        }
        return chain;
    }

    private static @Nullable ObjectId baseOf(Fetched fetched) {
        return fetched instanceof Fetched.Found(StoredObject object)
                        && object.references().size() == 1
                ? object.references().getFirst()
                : null;
    }

    /** A chunk on its way. Thread-safe. */
    static final class LazyChunk {
        private final ChunkRef ref;
        private final CompletableFuture<Map<ObjectId, Fetched>> chain = new CompletableFuture<>();
        private byte @Nullable [] data;
        private final AtomicInteger expectedUses = new AtomicInteger();

        private LazyChunk(ChunkRef ref) {
            this.ref = ref;
        }

        /** Two references to one object may differ in their hints, such as the sketch. */
        boolean isFor(ChunkRef other) {
            return ref.id().equals(other.id()) && ref.key().equals(other.key()) && ref.length() == other.length();
        }

        LazyChunk expectUse() {
            expectedUses.incrementAndGet();
            return this;
        }

        synchronized byte[] data() throws IOException {
            if (data == null) {
                Map<ObjectId, Fetched> objects = Workers.await(chain);
                var tooDeep = new Fetched.Failed("malformed data: a chain of patches is too long");
                data = Chunk.read(ref, id -> objects.getOrDefault(id, tooDeep).orThrow())
                        .data();
            }
            byte[] decoded = data;
            // This object has waited long enough to grow old, and would keep the bytes alive until a full collection.
            if (expectedUses.decrementAndGet() <= 0) {
                data = null;
            }
            return decoded;
        }
    }
}
