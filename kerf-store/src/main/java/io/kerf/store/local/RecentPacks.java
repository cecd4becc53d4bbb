package io.kerf.store.local;

import io.kerf.store.blob.BlobStore;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.LinkedHashMap;
import java.util.Optional;
import java.util.SequencedMap;
import org.jspecify.annotations.Nullable;

/**
 * Whole packs from a remote blob store, kept for a short while. A restore asks for a pack's worth of objects at a time,
 * which mostly straddles two packs, and would otherwise cost two requests for each. Thread-safe.
 */
final class RecentPacks {
    private static final long CAPACITY = 64 << 20;

    /** Whoever wants this share of a pack is taken to be reading through it. */
    private static final int SHARE_DIVISOR = 8;

    private final BlobStore blobs;
    private final int packSize;
    private final SequencedMap<String, Entry> entries = new LinkedHashMap<>(16, 0.75f, true);

    RecentPacks(BlobStore blobs, int packSize) {
        this.blobs = blobs;
        this.packSize = packSize;
    }

    /** The pack, if it is here already or worth fetching whole for so many bytes of it. */
    Optional<byte[]> find(String pack, long wantedBytes) throws IOException {
        Entry entry;
        synchronized (this) {
            entry = entries.get(pack);
            if (entry == null && blobs.isRemote() && wantedBytes >= packSize / SHARE_DIVISOR) {
                entry = new Entry(pack);
                entries.put(pack, entry);
                if (entries.size() > Math.max(2, CAPACITY / packSize)) {
                    entries.pollFirstEntry();
                }
            }
        }
        try {
            return entry == null ? Optional.empty() : Optional.of(entry.bytes());
        } catch (NoSuchFileException gone) {
            discard(pack);
            return Optional.empty();
        }
    }

    synchronized void discard(String pack) {
        entries.remove(pack);
    }

    /** Readers that come together share one request. */
    private final class Entry {
        private final String pack;
        private byte @Nullable [] bytes;

        Entry(String pack) {
            this.pack = pack;
        }

        synchronized byte[] bytes() throws IOException {
            if (bytes == null) {
                bytes = blobs.read(Packs.blobOf(pack));
            }
            return bytes;
        }
    }
}
