package io.kerf.store.catalog;

import io.kerf.store.DamagedException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * The catalog in one SQLite file, opened on first use. It uses a rollback journal, since a write-ahead log can be
 * neither read without write access nor shared over a network file system.
 */
public final class SqliteCatalog implements Catalog {
    private static final Duration PATIENCE = Duration.ofMinutes(10);
    /** SQLite's waiters poll every 100 ms, so only a longer pause is sure to let them in. */
    private static final long PAUSE_NANOS = Duration.ofMillis(110).toNanos();

    private static final long BUSY_NANOS = Duration.ofSeconds(2).toNanos();

    private final @Nullable Path file;
    private final Locks locks;
    private final ReentrantLock turn = new ReentrantLock(true);
    private @Nullable Sql sql;
    private @Nullable Object fileKey;
    private long lastWriteEnded = System.nanoTime();
    private long writingSinceLastPause;

    public SqliteCatalog(Path file, Locks locks) {
        this.file = file;
        this.locks = locks;
    }

    /** A catalog in memory, which must be {@linkplain #recreate created} first. */
    public SqliteCatalog(Locks locks) {
        this.file = null;
        this.locks = locks;
    }

    @Override
    public <T> T read(Work<T> work) throws IOException {
        turn.lock();
        try {
            return transaction("BEGIN", work);
        } finally {
            turn.unlock();
        }
    }

    @Override
    public <T> T write(Work<T> work) throws IOException {
        turn.lock();
        long start = letOtherProcessesIn();
        try {
            return transaction("BEGIN IMMEDIATE", work);
        } finally {
            lastWriteEnded = System.nanoTime();
            writingSinceLastPause += lastWriteEnded - start;
            turn.unlock();
        }
    }

    @Override
    public Locks locks() {
        return locks;
    }

    @Override
    public List<String> problems() throws IOException {
        try {
            return read(_ -> connection().list("PRAGMA integrity_check(1)", row -> row.getString(1))).stream()
                    .filter(finding -> !finding.equals("ok"))
                    .map(finding -> "the catalog is damaged: " + finding.replace('\n', ' '))
                    .toList();
        } catch (DamagedException damage) {
            return List.of(String.valueOf(damage.getMessage()));
        }
    }

    @Override
    public void recreate(Condition condition) throws IOException {
        turn.lock();
        try {
            close();
            if (file != null) {
                Files.deleteIfExists(file);
                Files.deleteIfExists(journalOf(file));
            }
            Sql created = file == null ? Sqlite.inMemory(this::explain) : open(file, true);
            sql = created;
            SqliteSchema.create(created, condition);
        } finally {
            turn.unlock();
        }
    }

    @Override
    public void close() throws IOException {
        turn.lock();
        try {
            if (sql != null) {
                sql.close();
            }
        } finally {
            sql = null;
            turn.unlock();
        }
    }

    private <T> T transaction(String begin, Work<T> work) throws IOException {
        closeIfReplaced();
        Sql open = connection();
        open.update(begin);
        try {
            T result = work.run(new Tables(open));
            open.update("COMMIT");
            return result;
        } catch (IOException | RuntimeException | Error failure) {
            try {
                open.update("ROLLBACK");
            } catch (IOException alreadyRolledBack) {
                failure.addSuppressed(alreadyRolledBack);
            }
            throw failure;
        }
    }

    /** A server outlives a repair, which may have put a new file in place of the one that is open. */
    private void closeIfReplaced() throws IOException {
        Object current;
        try {
            current = file == null
                    ? null
                    : Files.readAttributes(file, BasicFileAttributes.class).fileKey();
        } catch (NoSuchFileException gone) {
            current = null;
        }
        if (!Objects.equals(current, fileKey)) {
            close();
            fileKey = current;
        }
    }

    private long letOtherProcessesIn() {
        long idle = System.nanoTime() - lastWriteEnded;
        if (file != null && (idle >= PAUSE_NANOS || writingSinceLastPause >= BUSY_NANOS)) {
            LockSupport.parkNanos(PAUSE_NANOS - idle);
            writingSinceLastPause = 0;
        }
        return System.nanoTime();
    }

    Sql connection() throws IOException {
        if (sql == null) {
            if (file == null || Files.notExists(file)) {
                throw new DamagedException("the catalog is missing; 'kerf repair' rebuilds it");
            }
            try {
                sql = openChecked(file);
            } catch (IOException failure) {
                if (Files.isWritable(file) || Files.notExists(journalOf(file))) {
                    throw failure;
                }
                sql = openRecoveredCopy(file);
            }
        }
        return sql;
    }

    /** A writer died in mid-transaction, and this process may not roll the file back. It can roll back a copy. */
    private Sql openRecoveredCopy(Path original) throws IOException {
        Path folder = Files.createTempDirectory("kerf-catalog");
        Path copy = folder.resolve("catalog.db");
        folder.toFile().deleteOnExit();
        copy.toFile().deleteOnExit();
        for (var pair : List.of(List.of(journalOf(original), journalOf(copy)), List.of(original, copy))) {
            try (var bytes = Files.newInputStream(pair.getFirst())) {
                Files.copy(bytes, pair.getLast());
            }
        }
        Sql recovered = openChecked(copy);
        recovered.update("PRAGMA query_only = ON");
        return recovered;
    }

    private Sql openChecked(Path path) throws IOException {
        Sql opened = open(path, false);
        try {
            SqliteSchema.check(opened);
            return opened;
        } catch (IOException failure) {
            opened.close();
            throw failure;
        }
    }

    private Sql open(Path path, boolean create) throws IOException {
        Sql opened = Sqlite.open(path, create, (int) PATIENCE.toMillis(), this::explain);
        try {
            // EXTRA also syncs the folder once the journal is deleted, which is the moment of commit.
            opened.update("PRAGMA synchronous = EXTRA");
            opened.update("PRAGMA cache_size = -16000");
            return opened;
        } catch (IOException failure) {
            opened.close();
            throw failure;
        }
    }

    private static Path journalOf(Path file) {
        return file.resolveSibling(file.getFileName() + "-journal");
    }

    /** The numbers are SQLite's primary result codes. */
    private IOException explain(SQLException failure) {
        if (Sqlite.meansDamage(failure)) {
            return new DamagedException(
                    "the catalog is damaged (" + failure.getMessage() + "); run 'kerf repair'", failure);
        }
        return switch (failure.getErrorCode() & 0xFF) {
            case 5 ->
                new IOException(
                        file + " has been locked for " + PATIENCE.toMinutes()
                                + " minutes; resume or end the suspended kerf process that holds it",
                        failure);
            case 8, 14 -> new IOException(file + ": cannot be written; check its permissions and free space", failure);
            case 13 -> new IOException(file + ": No space left on device", failure);
            default -> new IOException(file + ": " + failure.getMessage(), failure);
        };
    }
}
