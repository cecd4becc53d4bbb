package io.kerf.store.local;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.store.DamagedException;
import io.kerf.store.ObjectId;
import io.kerf.store.catalog.BucketCatalog;
import io.kerf.store.catalog.Catalog;
import io.kerf.store.s3.S3Address;
import io.kerf.store.s3.S3BlobStore;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * One user's repository in a bucket, with no server. It takes one writer at a time.
 *
 * @param caches the folder below which this machine keeps its copies of catalogs
 */
public record BucketRepository(S3Address address, Map<String, String> environment, Duration patience, Path caches) {
    /** All that an interrupted creation can leave. */
    private static final Pattern HARMLESS = Pattern.compile("(keys/1|catalog|writers)/[0-9a-f-]+");

    public PackStore open() throws IOException {
        Bucket bucket = connect();
        return bucket.handOver(() -> {
            requireNoServer(bucket);
            StoreConfig config = configIn(bucket);
            return new PackStore(bucket.blobs(), catalogIn(bucket), config);
        });
    }

    /** As {@link #open}, but replaces a damaged config, and with {@code takeOver} the writer of another machine. */
    public PackStore openForRepair(boolean takeOver) throws IOException {
        Bucket bucket = connect();
        return bucket.handOver(() -> {
            requireNoServer(bucket);
            boolean sound = isSound(bucket);
            BucketCatalog catalog = catalogIn(bucket);
            try {
                if (takeOver) {
                    catalog.takeOver();
                }
                if (!sound) {
                    Repairer.mendConfig(bucket.blobs(), catalog.locks());
                }
                return new PackStore(bucket.blobs(), catalog, configIn(bucket));
            } catch (IOException | RuntimeException failure) {
                catalog.close();
                throw failure;
            }
        });
    }

    /** Refuses a place that holds a repository or anything else. */
    public void requireUnused() throws IOException {
        Bucket bucket = connect();
        try (var _ = bucket.blobs()) {
            bucket.requireOnly(HARMLESS.asMatchPredicate());
        }
    }

    public void create(StoreConfig config, PackStore.Setup setup) throws IOException {
        Bucket bucket = connect();
        try (var blobs = bucket.blobs()) {
            bucket.requireOnly(HARMLESS.asMatchPredicate());
            try (Catalog catalog = catalogIn(bucket);
                    Closeable _ = catalog.locks().tryLockAll()) {
                bucket.requireOnly(HARMLESS.asMatchPredicate());
                for (String unfinished : blobs.list("keys").keySet()) {
                    blobs.delete("keys/" + unfinished);
                }
                PackStore.create(blobs, catalog, config, setup);
            }
        }
    }

    private Bucket connect() throws IOException {
        return new Bucket(new S3BlobStore(address, environment, patience));
    }

    /** Whether the config can be read. Where there is no repository it throws, before anything is written there. */
    private static boolean isSound(Bucket bucket) throws IOException {
        try {
            configIn(bucket);
            return true;
        } catch (DamagedException badConfig) {
            return false;
        }
    }

    private static StoreConfig configIn(Bucket bucket) throws IOException {
        Optional<byte[]> config = bucket.find(StoreConfig.BLOB);
        if (config.isPresent()) {
            return StoreConfig.parse(config.get());
        }
        if (bucket.blobs().list("keys").isEmpty()
                || bucket.blobs().list("packs").isEmpty()) {
            throw new IOException("there is no repository at " + bucket.blobs()
                    + "; check the address, or create one with 'kerf init'");
        }
        throw new DamagedException("the repository's config file is missing; 'kerf repair' writes a new one");
    }

    /** A second catalog of the same packs would let each one's prune delete what the other needs. */
    private void requireNoServer(Bucket bucket) throws IOException {
        if (bucket.has(Bucket.SHARED)) {
            throw new IOException(address + " belongs to a server; reach it through its kerf:// address,"
                    + " or repair it with 'kerf repair --dir DIR'");
        }
    }

    private BucketCatalog catalogIn(Bucket bucket) throws IOException {
        String name = ObjectId.ofContent(bucket.blobs().toString().getBytes(UTF_8))
                .toString()
                .substring(0, 32);
        Path folder = caches.resolve(name);
        FolderRepository.createFolders(folder.toAbsolutePath());
        return new BucketCatalog(bucket.blobs(), folder);
    }
}
