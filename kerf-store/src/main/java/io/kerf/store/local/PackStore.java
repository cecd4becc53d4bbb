package io.kerf.store.local;

import io.kerf.store.Store;
import io.kerf.store.blob.BlobStore;
import io.kerf.store.blob.MemoryBlobStore;
import io.kerf.store.catalog.Catalog;
import io.kerf.store.catalog.Condition;
import io.kerf.store.catalog.MemoryLocks;
import io.kerf.store.catalog.SqliteCatalog;
import java.io.Closeable;
import java.io.IOException;

/** A repository of any number of users, made of a blob store and a catalog. Thread-safe. */
public final class PackStore implements Closeable {
    /** The one user of a repository that has no server. */
    public static final long SOLE_OWNER = 1;

    private static final long MIN_RESERVE = 256 << 10;

    final BlobStore blobs;
    final Catalog catalog;
    final StoreConfig config;
    final Packs packs;
    final PackReader reader;
    final Markers markers;

    public PackStore(BlobStore blobs, Catalog catalog, StoreConfig config) {
        this.blobs = blobs;
        this.catalog = catalog;
        this.config = config;
        this.packs = new Packs(blobs, catalog, config.parityPercent());
        this.reader = new PackReader(blobs, config.packSize());
        this.markers = new Markers(blobs);
    }

    public static PackStore open(BlobStore blobs, Catalog catalog) throws IOException {
        return new PackStore(blobs, catalog, StoreConfig.read(blobs));
    }

    /** What a new repository needs before it counts as one, such as its first key file. */
    public interface Setup {
        void run(PackStore store) throws IOException;
    }

    /** Creates a repository where there is none. The config is written last, and is what makes it exist. */
    public static PackStore create(BlobStore blobs, Catalog catalog, StoreConfig config, Setup setup)
            throws IOException {
        var store = new PackStore(blobs, catalog, config);
        catalog.recreate(Condition.READY);
        setup.run(store);
        blobs.put(StoreConfig.BLOB, config.toBytes());
        return store;
    }

    /** A new repository in memory. */
    public static PackStore empty() throws IOException {
        return create(
                new MemoryBlobStore(),
                new SqliteCatalog(new MemoryLocks()),
                StoreConfig.fresh(StoreConfig.DEFAULT_PACK_SIZE, 0),
                _ -> {});
    }

    /** The view of the user with this number, from 1 up. Closing it closes this store. */
    public Store as(long owner) {
        if (owner < 1) {
            throw new IllegalArgumentException("owners are numbered from 1: " + owner);
        }
        return new OwnedStore(this, owner);
    }

    /** The same user as one among several on a server. */
    public Tenant tenant(long owner) {
        return new Tenant(this, owner);
    }

    public Records records() {
        return new Records(blobs, catalog);
    }

    /** This store, writing packs of another size than it was created with. */
    public PackStore withPackSize(int packSize) {
        return new PackStore(blobs, catalog, new StoreConfig(config.id(), packSize, config.parityPercent()));
    }

    @Override
    public void close() throws IOException {
        try (blobs) {
            catalog.close();
        }
    }

    /** Holds back the room that forget and prune need on a full disk: a 32nd of the data, up to a pack and a journal. */
    void restoreReserve() {
        if (blobs.isRemote()) {
            return;
        }
        try {
            long stored = catalog.read(tables -> tables.packs().storedBytes());
            blobs.reserve(Math.clamp(stored / 32, MIN_RESERVE, config.packSize() * 5L / 4 + MIN_RESERVE));
        } catch (IOException noRoom) {
            // The work itself is done, and the next write tries again.
        }
    }
}
