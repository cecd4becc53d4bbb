package io.kerf.store.postgres;

import io.kerf.store.Backoff;
import io.kerf.store.DamagedException;
import io.kerf.store.catalog.Catalog;
import io.kerf.store.catalog.Condition;
import io.kerf.store.catalog.Sql;
import io.kerf.store.catalog.Tables;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/**
 * The catalog in the schema {@code kerf} of a PostgreSQL database. Additions share a lock on the empty table
 * {@code turn}, other writes take it alone, and reads see a snapshot and wait for nobody.
 */
public final class PostgresCatalog implements Catalog {
    private static final String READ = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY";
    private static final String BEGIN = "BEGIN ISOLATION LEVEL READ COMMITTED";
    private static final String SHARED = BEGIN + "; LOCK TABLE turn IN ROW SHARE MODE";
    private static final String ALONE = BEGIN + "; LOCK TABLE turn IN EXCLUSIVE MODE";

    /** On its own, COMMIT would silently roll back a transaction in which a statement has failed. */
    private static final String COMMIT = "SET CONSTRAINTS ALL IMMEDIATE; COMMIT";

    private static final int SHARED_ATTEMPTS = 3;
    private static final int ATTEMPTS = 8;
    private static final Backoff BACKOFF = new Backoff(Duration.ofMillis(4), Duration.ofMillis(500));

    private interface Body<T> {
        T run(Sql sql) throws IOException;
    }

    private final Database database;
    private final PostgresLocks locks;
    private final String store;
    private final Migrations migrations;
    private volatile boolean isCurrent;

    /** Connects on first use. {@code store} is the ID of the store whose catalog this must be. */
    public PostgresCatalog(PostgresUrl url, Map<String, String> environment, String store) throws IOException {
        this(url, environment, store, Migrations.CURRENT);
    }

    PostgresCatalog(PostgresUrl url, Map<String, String> environment, String store, Migrations migrations)
            throws IOException {
        this.database = new Database(url, environment);
        this.locks = new PostgresLocks(database);
        this.store = store;
        this.migrations = migrations;
    }

    /** Whether this store has a catalog here. Throws if the database is out of reach, or is another store's. */
    public boolean exists() throws IOException {
        return transaction(BEGIN, sql -> migrations.isClaimed(sql, store, database));
    }

    @Override
    public <T> T read(Work<T> work) throws IOException {
        upgradeOnce();
        return transaction(READ, sql -> work.run(new Tables(sql)));
    }

    @Override
    public <T> T write(Work<T> work) throws IOException {
        return untilNoConflict(0, work);
    }

    @Override
    public <T> T add(Work<T> work) throws IOException {
        return untilNoConflict(SHARED_ATTEMPTS, work);
    }

    /** Waits for the write that is under way, if any. */
    @Override
    public void refresh() throws IOException {
        transaction(SHARED, _ -> true);
    }

    @Override
    public Locks locks() {
        return locks;
    }

    /** PostgreSQL checks its pages as it reads them, so this only looks for what is missing. */
    @Override
    public List<String> problems() throws IOException {
        try {
            isCurrent = false;
            upgradeOnce();
            long states = transaction(READ, sql -> {
                for (String table : migrations.tables()) {
                    sql.number("SELECT 1 FROM " + table + " WHERE false");
                }
                return sql.number("SELECT count(*) FROM state");
            });
            return states == 1 ? List.of() : List.of("the catalog is damaged: it has lost its state");
        } catch (DamagedException damage) {
            return List.of(String.valueOf(damage.getMessage()));
        }
    }

    @Override
    public void recreate(Condition condition) throws IOException {
        locks.confirm();
        transaction(BEGIN, sql -> {
            migrations.recreate(sql, store, database);
            new Tables(sql).state().setCondition(condition);
            return true;
        });
    }

    @Override
    public void close() {
        locks.close();
        database.close();
    }

    private void upgradeOnce() throws IOException {
        if (!isCurrent) {
            isCurrent = transaction(BEGIN, sql -> {
                migrations.upgrade(sql, store, database);
                return true;
            });
        }
    }

    /** Work that keeps losing to others ends up running alone. */
    private <T> T untilNoConflict(int sharedAttempts, Work<T> work) throws IOException {
        upgradeOnce();
        for (int attempt = 0; ; attempt++) {
            try {
                locks.confirm();
                return transaction(attempt < sharedAttempts ? SHARED : ALONE, sql -> work.run(new Tables(sql)));
            } catch (IOException failure) {
                if (!Database.isConflict(failure) || attempt + 1 == ATTEMPTS) {
                    throw failure;
                }
                BACKOFF.pause(attempt);
            }
        }
    }

    private <T> T transaction(String begin, Body<T> body) throws IOException {
        Sql sql = database.borrow();
        try (Closeable _ = sql::close) {
            try {
                sql.update(begin);
                T result = body.run(sql);
                sql.update(COMMIT);
                return result;
            } catch (IOException | RuntimeException | Error failure) {
                try {
                    sql.update("ROLLBACK");
                } catch (IOException disconnected) {
                    failure.addSuppressed(disconnected);
                }
                throw failure;
            }
        }
    }
}
