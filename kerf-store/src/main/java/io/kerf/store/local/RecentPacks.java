package io.kerf.store.local;

import io.kerf.store.blob.BlobStore;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.SequencedMap;
import java.util.SequencedSet;
import org.jspecify.annotations.Nullable;

/**
 * Whole packs from a remote blob store, kept for a short while. A restore asks for a pack's worth of objects at a time,
 * which mostly straddles two packs, and would otherwise cost two requests for each. Thread-safe.
 */
final class RecentPacks {
    private static final long CAPACITY = 64 << 20;

    /** Whoever wants this share of a pack is taken to be reading through it. */
    private static final int SHARE_DIVISOR = 8;

    /** A read that touches more packs than this is scattered, and could not keep them all if it fetched them. */
    private static final int FEW_PACKS = 4;

    private final BlobStore blobs;
    private final int packSize;
    private final SequencedMap<String, Entry> entries = new LinkedHashMap<>(16, 0.75f, true);

    /** The packs that were last read in ranges. Whoever comes back to one of them is walking its metadata. */
    private final SequencedSet<String> sampled = new LinkedHashSet<>();

    RecentPacks(BlobStore blobs, int packSize) {
        this.blobs = blobs;
        this.packSize = packSize;
    }

    /**
     * The pack, if it is here already or worth fetching whole.
     *
     * @param wanted how many bytes one read wants of each pack
     */
    Optional<byte[]> find(String pack, Map<String, Long> wanted) throws IOException {
        Entry entry;
        synchronized (this) {
            entry = entries.get(pack);
            if (entry == null && blobs.isRemote() && isWorthFetching(pack, wanted)) {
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

    private boolean isWorthFetching(String pack, Map<String, Long> wanted) {
        long share = packSize / SHARE_DIVISOR;
        if (wanted.size() > FEW_PACKS) {
            return wanted.getOrDefault(pack, 0L) >= share;
        }
        // A large read that only reaches into this pack is followed by one that wants the rest.
        if (wanted.values().stream().mapToLong(Long::longValue).sum() >= share || sampled.remove(pack)) {
            return true;
        }
        sampled.add(pack);
        if (sampled.size() > FEW_PACKS) {
            sampled.removeFirst();
        }
        return false;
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
