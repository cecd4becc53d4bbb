package io.kerf.remote.server;

import io.kerf.remote.settings.Settings;
import io.kerf.remote.trust.Authority;
import io.kerf.store.Store;
import io.kerf.store.catalog.FileLocks;
import io.kerf.store.local.FolderRepository;
import io.kerf.store.local.Migration;
import io.kerf.store.local.PackStore;
import io.kerf.store.local.SharedRepository;
import io.kerf.store.local.StoreConfig;
import io.kerf.store.postgres.PostgresUrl;
import io.kerf.store.s3.S3Address;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Where a server's store is: in its folder, or in the bucket and the database that its settings name.
 *
 * @param environment supplies the credentials for those two
 */
public record StoreHome(Path folder, Settings settings, Map<String, String> environment) {
    /** What a move to S3 leaves of the embedded store. */
    public static final String MOVED = "store.moved";

    static final String EMBEDDED = "store";

    /** Opens the store for a repair, which needs neither the server's identity nor a sound catalog. */
    public PackStore openForRepair() throws IOException {
        Optional<SharedRepository> shared = shared();
        return shared.isPresent() ? shared.get().openForRepair() : embedded().openForRepair();
    }

    /** Moves the embedded store to the bucket and database in the settings, and saves those. */
    public Migration.Report migrate(Store.Progress progress) throws IOException {
        SharedRepository target = shared().orElseThrow();
        if (!embedded().exists()) {
            throw new IOException("there is no embedded store in " + folder + " to move");
        }
        try (Closeable alone = users().tryLockAll();
                PackStore source = embedded().open()) {
            if (alone == null) {
                throw new IOException("a server is running in " + folder + "; stop it first");
            }
            Migration.Report report = Migration.run(
                    source,
                    target,
                    Authority.read(folder.resolve(ServerFolder.AUTHORITY)).pin(),
                    progress,
                    settings::save);
            Files.move(folder.resolve(EMBEDDED), folder.resolve(MOVED));
            return report;
        }
    }

    /** Keeps a move from starting, since it would miss whatever the caller writes. */
    Closeable use() throws IOException {
        Closeable lock = users().tryLock(ThreadLocalRandom.current().nextLong(1L << 62));
        if (lock == null) {
            throw new IOException("'kerf migrate' is running in " + folder + "; wait for it");
        }
        return lock;
    }

    /** {@code pin} is the fingerprint of the server's authority. */
    PackStore open(String pin) throws IOException {
        Optional<SharedRepository> shared = sharedOnly();
        if (shared.isEmpty() && !embedded().exists()) {
            throw new IOException("the server's store is missing from " + folder.resolve(EMBEDDED) + "; put it back");
        }
        return (shared.isPresent() ? shared.get().open(pin) : embedded().open()).withPackSize(packSize());
    }

    /** For a server that has no identity yet. Returns whether the store is new. */
    boolean createIfAbsent() throws IOException {
        Optional<SharedRepository> shared = sharedOnly();
        if (shared.isPresent()) {
            return shared.get().createIfAbsent(packSize());
        }
        if (embedded().exists()) {
            return false;
        }
        embedded().create(StoreConfig.fresh(packSize(), 0), _ -> {}).close();
        return true;
    }

    private Optional<SharedRepository> sharedOnly() throws IOException {
        Optional<SharedRepository> shared = shared();
        if (shared.isPresent() && embedded().exists()) {
            throw new IOException(folder + " has an embedded store; move it to "
                    + shared.get().storage() + " with 'kerf migrate', or if that is done, rename the folder "
                    + EMBEDDED);
        }
        return shared;
    }

    private Optional<SharedRepository> shared() {
        Optional<S3Address> storage = settings.get(ServerSettings.STORAGE);
        Optional<PostgresUrl> catalog = settings.get(ServerSettings.CATALOG);
        if (storage.isPresent() != catalog.isPresent()) {
            throw new IllegalArgumentException("--storage and --catalog go together; give both, or neither");
        }
        return storage.map(bucket -> new SharedRepository(bucket, catalog.orElseThrow(), environment));
    }

    private FolderRepository embedded() {
        return new FolderRepository(folder.resolve(EMBEDDED));
    }

    private FileLocks users() {
        return new FileLocks(folder.resolve("in-use"));
    }

    private int packSize() {
        return settings.get(ServerSettings.PACK_SIZE).intValue();
    }
}
