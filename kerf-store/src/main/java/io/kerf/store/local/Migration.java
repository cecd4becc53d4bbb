package io.kerf.store.local;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.store.DamagedException;
import io.kerf.store.Store;
import io.kerf.store.catalog.Condition;
import io.kerf.store.catalog.OwnerTable;
import io.kerf.store.catalog.RecordTable;
import io.kerf.store.postgres.PostgresCatalog;
import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/**
 * Copies a store into a bucket, and builds its catalog by reading the copy back, which proves that every snapshot
 * arrived. The source does not change. It can be interrupted and run again, and then skips the packs that are there.
 */
public final class Migration {
    static final String UNFINISHED = "migrating";
    static final Duration PATIENCE = Duration.ofMinutes(2);

    private static final List<String> FOLDERS = List.of("packs", "parity", "keys", "records", "snapshots");
    private static final int UPLOADS_AT_ONCE = 4;

    /** What was moved. */
    public record Report(int packs, long bytes, int snapshots) {}

    /** Points the server at the copy. It runs when that is proved, and before the copy can be opened. */
    public interface Switch {
        void run() throws IOException;
    }

    private final PackStore source;
    private final Bucket bucket;
    private final Store.Progress progress;

    private Migration(PackStore source, Bucket bucket, Store.Progress progress) {
        this.source = source;
        this.bucket = bucket;
        this.progress = progress;
    }

    /** {@code pin} is the fingerprint of the server's authority. */
    public static Report run(
            PackStore source, SharedRepository target, String pin, Store.Progress progress, Switch change)
            throws IOException {
        Bucket bucket = target.connect(PATIENCE);
        try (var blobs = bucket.blobs();
                PostgresCatalog catalog = target.catalogOf(source.config);
                Closeable alone = source.catalog.locks().tryLockAll()) {
            if (alone == null) {
                throw new IOException("a backup, prune or repair is running; try again when it has finished");
            }
            catalog.exists();
            var migration = new Migration(source, bucket, progress);
            migration.claimBucket();
            Report report = migration.copyAndProve(new PackStore(blobs, catalog, source.config));
            SharedRepository.admit(bucket, pin);
            change.run();
            blobs.put(StoreConfig.BLOB, source.config.toBytes());
            blobs.delete(UNFINISHED);
            return report;
        }
    }

    private void claimBucket() throws IOException {
        if (Arrays.equals(bucket.find(StoreConfig.BLOB).orElse(null), source.config.toBytes())) {
            throw new IOException("this store has been moved to " + bucket.blobs()
                    + " already; rename its folder and start the server, or, if a server has used the folder"
                    + " since, move it to an empty bucket and database");
        }
        byte[] id = source.config.id().getBytes(UTF_8);
        boolean isResumed = Arrays.equals(bucket.find(UNFINISHED).orElse(null), id);
        bucket.requireOnly(_ -> isResumed);
        bucket.blobs().put(UNFINISHED, id);
        bucket.blobs().put(Bucket.SHARED, source.config.toBytes());
    }

    private Report copyAndProve(PackStore copy) throws IOException {
        List<OwnerTable.Root> roots = source.catalog.read(tables -> {
            tables.state().requireWritable();
            return tables.owners().roots();
        });
        Map<String, Long> packs = source.packs.list();
        long bytes = packs.values().stream().mapToLong(Long::longValue).sum();
        for (String folder : FOLDERS) {
            mirror(
                    folder,
                    folder.equals("packs") ? (done, _) -> progress.update(done, 2 * bytes) : Store.Progress.NONE);
        }
        copy.catalog.recreate(Condition.REBUILDING);
        // The source's catalog may know roots and records whose blobs a crash or damage has taken.
        for (OwnerTable.Root root : unmarked(roots)) {
            copy.markers.put(root);
        }
        source.catalog.read(from -> copy.catalog.write(to -> copyRecords(from.records(), to.records())));
        copy.as(PackStore.SOLE_OWNER).repair((done, _) -> progress.update(bytes + done, 2 * bytes));

        var lost = new HashSet<>(roots);
        lost.removeAll(new HashSet<>(copy.catalog.read(tables -> tables.owners().roots())));
        lost.addAll(copy.catalog.read(tables -> tables.owners().damagedRoots()));
        lost.removeAll(
                new HashSet<>(source.catalog.read(tables -> tables.owners().damagedRoots())));
        if (!lost.isEmpty()) {
            throw new DamagedException("snapshot " + lost.iterator().next().id().brief()
                    + " is not whole in the copy, so the server stays as it was; run 'kerf repair', then try again");
        }
        return new Report(packs.size(), bytes, roots.size());
    }

    private Set<OwnerTable.Root> unmarked(List<OwnerTable.Root> roots) throws IOException {
        var unmarked = new HashSet<>(roots);
        unmarked.removeAll(source.markers.list());
        return unmarked;
    }

    private static boolean copyRecords(RecordTable from, RecordTable to) throws IOException {
        for (String kind : from.kinds()) {
            for (Map.Entry<String, byte[]> record : from.all(kind).entrySet()) {
                to.put(kind, record.getKey(), record.getValue());
            }
        }
        return true;
    }

    /** The server may have run since an earlier attempt, so what it has deleted or changed must follow. */
    private void mirror(String folder, Store.Progress copied) throws IOException {
        Map<String, Long> wanted = source.blobs.list(folder);
        Map<String, Long> present = bucket.blobs().list(folder);
        for (String name : present.keySet()) {
            if (!wanted.containsKey(name)) {
                bucket.blobs().delete(folder + "/" + name);
            }
        }
        var uploads = new ArrayDeque<Future<?>>();
        try (ExecutorService threads = Executors.newFixedThreadPool(UPLOADS_AT_ONCE)) {
            long done = 0;
            for (Map.Entry<String, Long> blob : wanted.entrySet()) {
                String name = folder + "/" + blob.getKey();
                if (folder.equals("records") || !blob.getValue().equals(present.get(blob.getKey()))) {
                    uploads.add(threads.submit(() -> upload(name)));
                }
                awaitAllBut(UPLOADS_AT_ONCE, uploads);
                done += blob.getValue();
                copied.update(done, 0);
            }
            awaitAllBut(0, uploads);
        }
    }

    private boolean upload(String name) throws IOException {
        bucket.blobs().put(name, source.blobs.read(name));
        return true;
    }

    private static void awaitAllBut(int count, Deque<Future<?>> uploads) throws IOException {
        try {
            while (uploads.size() > count) {
                uploads.removeFirst().get();
            }
        } catch (ExecutionException failure) {
            throw failure.getCause() instanceof IOException cause ? cause : new IOException(failure.getCause());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while copying");
        }
    }
}
