package io.kerf.store.catalog;

import io.kerf.store.Backoff;
import io.kerf.store.DamagedException;
import io.kerf.store.blob.BlobStore;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A catalog that needs only a blob store. Each transaction's changes go to a {@link Journal} there before it commits,
 * and an SQLite file on this machine caches the result. There may be any number of readers, and one writer: the first
 * write takes a {@link WriterLock} and keeps it until the catalog is closed.
 */
public final class BucketCatalog implements Catalog {
    private static final int CATCH_UP_ATTEMPTS = 3;
    private static final Backoff BACKOFF = new Backoff(Duration.ofMillis(10), Duration.ofMillis(500));

    private final Journal journal;
    private final WriterLock writer;
    private final SqliteCatalog cache;
    private final FileLocks cacheLock;
    private final MemoryLocks locks = new MemoryLocks();
    private volatile boolean isCurrent;

    /** Once a link may or may not have been stored, nothing can safely follow it. */
    private @Nullable IOException doubt;

    /** {@code folder} must exist. Losing it costs the time to read the journal again. */
    public BucketCatalog(BlobStore blobs, Path folder) {
        this.cacheLock = new FileLocks(folder.resolve("cache-lock"));
        this.journal = new Journal(blobs);
        this.writer = new WriterLock(blobs, folder);
        this.cache = new SqliteCatalog(folder.resolve("catalog.db"), locks);
    }

    /** Becomes the writer, even if another machine claims to be. */
    public synchronized void takeOver() throws IOException {
        becomeWriter(true);
    }

    @Override
    public <T> T read(Work<T> work) throws IOException {
        if (!isCurrent) {
            catchUp();
        }
        return cache.read(work);
    }

    @Override
    public synchronized <T> T write(Work<T> work) throws IOException {
        becomeWriter(false);
        catchUp();
        return cache.write(tables -> {
            var changes = new RowChanges(cache.connection());
            changes.start();
            T result = work.run(tables);
            publish(changes, tip());
            return result;
        });
    }

    @Override
    public synchronized void refresh() {
        isCurrent &= writer.isHeld();
    }

    /** Whoever holds one of these is the writer, so a session of any other process has ended. */
    @Override
    public Locks locks() {
        return new Locks() {
            @Override
            public @Nullable Closeable tryLock(long number) throws IOException {
                becomeWriter(false);
                return locks.tryLock(number);
            }

            @Override
            public @Nullable Closeable tryLockAll() throws IOException {
                becomeWriter(false);
                return locks.tryLockAll();
            }
        };
    }

    /** Reads the whole journal, since another machine would need it even where this one's cache does not. */
    @Override
    public synchronized List<String> problems() throws IOException {
        try {
            catchUp();
            if (!cache.problems().isEmpty()) {
                emptyCache(Condition.REBUILDING);
                isCurrent = false;
                catchUp();
            }
            afterListing(() -> {
                for (Journal.Link link : journal.after(Journal.ORIGIN)) {
                    journal.read(link);
                }
            });
            return List.of();
        } catch (DamagedException damage) {
            return List.of(String.valueOf(damage.getMessage()));
        }
    }

    @Override
    public synchronized void recreate(Condition condition) throws IOException {
        becomeWriter(false);
        journal.list();
        emptyCache(condition);
        rewrite();
        isCurrent = true;
    }

    @Override
    public synchronized void close() throws IOException {
        try (cache;
                writer) {
            if (writer.isHeld() && isCurrent && doubt == null && journal.isWorthRewriting()) {
                rewrite();
            }
        }
    }

    private synchronized void becomeWriter(boolean force) throws IOException {
        if (doubt != null) {
            throw new IOException(doubt.getMessage(), doubt);
        }
        if (!writer.isHeld()) {
            writer.acquire(force);
            isCurrent = false;
        }
    }

    private synchronized void catchUp() throws IOException {
        if (isCurrent) {
            return;
        }
        createCacheIfUnusable();
        // Listing inside the transaction keeps this machine's writer from getting ahead of the listing.
        cache.change(_ -> afterListing(this::applyJournal));
        isCurrent = true;
    }

    /** Processes that start together take turns, so that none replaces the file that another has just made. */
    private void createCacheIfUnusable() throws IOException {
        for (int attempt = 0; ; attempt++) {
            try (Closeable alone = cacheLock.tryLockAll()) {
                if (alone != null) {
                    try {
                        cache.read(_ -> tip());
                    } catch (DamagedException absentOrDamaged) {
                        emptyCache(Condition.REBUILDING);
                    }
                    return;
                }
            }
            BACKOFF.pause(attempt);
        }
    }

    private interface Step {
        void run() throws IOException;
    }

    /** The writer may replace the chain while a reader lists or reads it. */
    private void afterListing(Step step) throws IOException {
        for (int attempt = 1; ; attempt++) {
            journal.list();
            try {
                step.run();
                return;
            } catch (DamagedException damage) {
                if (attempt == CATCH_UP_ATTEMPTS) {
                    throw damage;
                }
            }
        }
    }

    private void applyJournal() throws IOException {
        var changes = new RowChanges(cache.connection());
        for (Journal.Link link : journal.after(tip())) {
            byte[] rows = journal.read(link);
            if (link.previous().equals(Journal.ORIGIN)) {
                changes.deleteAll();
            }
            changes.apply(rows);
            setTip(link.id());
        }
    }

    /** Replaces the chain with one that holds each row once. */
    private void rewrite() throws IOException {
        cache.change(_ -> {
            var changes = new RowChanges(cache.connection());
            changes.start();
            changes.captureAll();
            publish(changes, Journal.ORIGIN);
        });
        journal.deleteSuperseded();
    }

    private void publish(RowChanges changes, String previous) throws IOException {
        try {
            setTip(previous);
            changes.drainTo((rows, isLast) -> {
                setTip(journal.append(tip(), rows, isLast));
                if (!isLast) {
                    // A replaced writer's chain must not outgrow its successor's.
                    writer.confirm();
                }
            });
            writer.confirm();
        } catch (IOException failure) {
            doubt = failure;
            throw failure;
        }
    }

    private void emptyCache(Condition condition) throws IOException {
        cache.recreate(condition);
        cache.change(_ -> cache.connection().update("CREATE TABLE tip AS SELECT '" + Journal.ORIGIN + "' AS link"));
    }

    /** The last link that the cache has applied. */
    private String tip() throws IOException {
        return cache.connection()
                .first("SELECT link FROM tip", row -> row.getString(1))
                .orElse(Journal.ORIGIN);
    }

    private void setTip(String link) throws IOException {
        cache.connection().update("UPDATE tip SET link = ? WHERE link <> ?", link, link);
    }
}
