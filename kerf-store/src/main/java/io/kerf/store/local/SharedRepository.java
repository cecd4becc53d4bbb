package io.kerf.store.local;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.store.DamagedException;
import io.kerf.store.postgres.PostgresCatalog;
import io.kerf.store.postgres.PostgresUrl;
import io.kerf.store.s3.S3Address;
import io.kerf.store.s3.S3BlobStore;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A store that servers share: blobs in a bucket, and the catalog in PostgreSQL. */
public record SharedRepository(S3Address storage, PostgresUrl catalog, Map<String, String> environment) {
    /** Short, since clients repeat their calls, and another server may have a better path to the bucket. */
    private static final Duration PATIENCE = Duration.ofSeconds(5);

    /** The fingerprint of the servers' authority. */
    private static final String AUTHORITY = "authority";

    /** {@code pin} is the fingerprint of the server's authority. */
    public PackStore open(String pin) throws IOException {
        Bucket bucket = connect(PATIENCE);
        return bucket.handOver(() -> {
            requireFinished(bucket);
            admit(bucket, pin);
            StoreConfig config = configIn(bucket);
            if (bucket.has(Migration.UNFINISHED)) {
                // The move died at its last step. Were the config lost, this would invite another, over newer data.
                bucket.blobs().delete(Migration.UNFINISHED);
            }
            return open(bucket, config);
        });
    }

    /** As {@link #open}, but first puts back a damaged config from its copy. */
    public PackStore openForRepair() throws IOException {
        Bucket bucket = connect(Migration.PATIENCE);
        return bucket.handOver(() -> {
            requireFinished(bucket);
            StoreConfig config;
            try {
                config = configIn(bucket);
            } catch (DamagedException badConfig) {
                StoreConfig.requireOwnFormat(bucket.blobs());
                config = StoreConfig.parse(bucket.blobs().read(Bucket.SHARED));
                bucket.blobs().put(StoreConfig.BLOB, config.toBytes());
            }
            return open(bucket, config);
        });
    }

    /** For a server with no authority yet. Creates the store unless there is one, and returns whether it did. */
    public boolean createIfAbsent(int packSize) throws IOException {
        Bucket bucket = connect(PATIENCE);
        try (var blobs = bucket.blobs()) {
            Optional<byte[]> begun = bucket.find(Bucket.SHARED);
            if (begun.isPresent() && !blobs.holdsOnly(Bucket.SHARED::equals)) {
                admit(bucket, null);
                return false;
            }
            StoreConfig config = begun.isPresent() ? StoreConfig.parse(begun.get()) : StoreConfig.fresh(packSize, 0);
            try (PostgresCatalog tables = catalogOf(config);
                    Closeable alone = tables.locks().tryLockAll()) {
                // This refuses another store's database before anything is written.
                tables.exists();
                if (alone == null) {
                    throw new IOException("another server is creating a store in " + catalog + "; try again");
                }
                bucket.requireOnly(Bucket.SHARED::equals);
                blobs.put(Bucket.SHARED, config.toBytes());
                PackStore.create(blobs, tables, config, _ -> {});
                return true;
            }
        }
    }

    /**
     * Binds the store to the first authority that it is shown, and refuses any other. Servers with different ones
     * would turn away each other's users.
     *
     * @param pin null for a server that has no authority yet
     */
    static void admit(Bucket bucket, @Nullable String pin) throws IOException {
        Optional<byte[]> bound = bucket.find(AUTHORITY);
        if (bound.isPresent() && !new String(bound.get(), UTF_8).equals(pin)) {
            throw new IOException(bucket.blobs() + " belongs to a server with another identity; start from a copy"
                    + " of that server's folder, or if every copy is lost, delete the object '" + AUTHORITY
                    + "' there");
        }
        if (bound.isEmpty() && pin != null) {
            bucket.blobs().put(AUTHORITY, pin.getBytes(UTF_8));
        }
    }

    Bucket connect(Duration patience) throws IOException {
        return new Bucket(new S3BlobStore(storage, environment, patience));
    }

    PostgresCatalog catalogOf(StoreConfig config) throws IOException {
        return new PostgresCatalog(catalog, environment, config.id());
    }

    private PackStore open(Bucket bucket, StoreConfig config) throws IOException {
        return new PackStore(bucket.blobs(), catalogOf(config), config);
    }

    private static StoreConfig configIn(Bucket bucket) throws IOException {
        return StoreConfig.parse(bucket.find(StoreConfig.BLOB).orElse(new byte[0]));
    }

    private static void requireFinished(Bucket bucket) throws IOException {
        if (!bucket.has(Bucket.SHARED)) {
            throw new IOException("there is no server's store at " + bucket.blobs() + "; check the address");
        }
        if (!bucket.has(StoreConfig.BLOB) && bucket.has(Migration.UNFINISHED)) {
            throw new IOException("the move to " + bucket.blobs() + " is unfinished; run 'kerf migrate' again");
        }
    }
}
