package io.kerf.backup.write;

import io.kerf.store.DamagedException;
import io.kerf.store.catalog.Sql;
import io.kerf.store.catalog.Sqlite;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The SQLite file behind the hints. If it fails, a temporary one takes over, and if that fails, none. Thread-safe. */
final class HintDatabase implements AutoCloseable {
    private static final int PATIENCE_MILLIS = 2000;

    interface Work<T> {
        T run(Sql sql) throws IOException;
    }

    private @Nullable Path file;
    private @Nullable Sql sql;
    private boolean abandoned;

    HintDatabase(@Nullable Path file) {
        this.file = file;
    }

    /** Runs one transaction; gives {@code otherwise} if no database works. */
    synchronized <T> T attempt(Work<T> work, T otherwise) {
        while (!abandoned) {
            try {
                Sql open = sql != null ? sql : open();
                open.update("BEGIN");
                T result = work.run(open);
                open.update("COMMIT");
                return result;
            } catch (IOException failure) {
                fallBack(failure);
            }
        }
        return otherwise;
    }

    @Override
    public synchronized void close() {
        try {
            if (sql != null) {
                sql.close();
            }
        } catch (IOException ignored) {
            // At worst some hints are lost.
        }
        sql = null;
    }

    private Sql open() throws IOException {
        if (file != null) {
            Files.createDirectories(file.resolveSibling(""));
        }
        Sql opened = file == null
                ? Sqlite.temporary(HintDatabase::explain)
                : Sqlite.open(file, true, PATIENCE_MILLIS, HintDatabase::explain);
        sql = opened;
        // Every hint is authenticated and checked against the store, so a crash may do anything to this file.
        opened.update("PRAGMA synchronous = OFF");
        opened.list("PRAGMA journal_mode = WAL", row -> row.getString(1));
        opened.update(
                "CREATE TABLE IF NOT EXISTS chunks (tag INTEGER PRIMARY KEY, pass INTEGER NOT NULL, ref BLOB NOT NULL)");
        opened.update("CREATE TABLE IF NOT EXISTS features (feature INTEGER PRIMARY KEY, tag INTEGER NOT NULL)");
        opened.update("CREATE TABLE IF NOT EXISTS indexed (snapshot INTEGER PRIMARY KEY)");
        return opened;
    }

    private void fallBack(IOException failure) {
        close();
        if (file != null && failure instanceof DamagedException) {
            for (String suffix : List.of("", "-wal", "-shm")) {
                file.resolveSibling(file.getFileName() + suffix).toFile().delete();
            }
        }
        abandoned = file == null;
        file = null;
    }

    private static IOException explain(SQLException failure) {
        return Sqlite.meansDamage(failure)
                ? new DamagedException("the cache is damaged", failure)
                : new IOException(failure);
    }
}
