package io.kerf.store.postgres;

import io.kerf.store.catalog.Catalog;
import io.kerf.store.catalog.Sql;
import java.io.Closeable;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Advisory locks on one connection, which PostgreSQL drops when that ends. Whoever has a number also shares a gate, so
 * taking the gate alone is taking every number.
 */
final class PostgresLocks implements Catalog.Locks, Closeable {
    static final long SCHEMA = -2;
    private static final long GATE = -1;

    private final Database database;
    private final Map<Long, Object> held = new HashMap<>();
    private @Nullable Sql connection;
    private boolean hasLostAll;

    PostgresLocks(Database database) {
        this.database = database;
    }

    @Override
    public synchronized @Nullable Closeable tryLock(long number) throws IOException {
        // PostgreSQL would grant a connection its own locks again.
        return held.containsKey(number) || held.containsKey(GATE) ? null : take(number);
    }

    @Override
    public synchronized @Nullable Closeable tryLockAll() throws IOException {
        return held.isEmpty() ? take(GATE) : null;
    }

    /**
     * Takes the locks again if a restart has dropped them. A backup or prune that has lost its lock may go on, since
     * each of its steps proves what it relies on. A repair may not.
     */
    synchronized void confirm() throws IOException {
        if (!held.isEmpty()) {
            connected(sql -> sql.number("SELECT 1") == 1);
        }
        if (hasLostAll && held.containsKey(GATE)) {
            throw new IOException("the repair lost its lock on " + database + "; run 'kerf repair' again");
        }
    }

    @Override
    public synchronized void close() {
        held.clear();
        disconnect();
    }

    private @Nullable Closeable take(long number) throws IOException {
        if (!connected(sql -> acquire(sql, number))) {
            return null;
        }
        var holder = new Object();
        held.put(number, holder);
        hasLostAll = false;
        return () -> release(number, holder);
    }

    private static boolean acquire(Sql sql, long number) throws IOException {
        if (number == GATE) {
            return sql.number("SELECT pg_try_advisory_lock(?)::int", GATE) == 1;
        }
        return 1 == sql.number("""
                SELECT CASE WHEN NOT pg_try_advisory_lock_shared(?) THEN 0 WHEN pg_try_advisory_lock(?) THEN 1
                  ELSE 0 * pg_advisory_unlock_shared(?)::int END""", GATE, number, GATE);
    }

    private synchronized void release(long number, Object holder) {
        if (!held.remove(number, holder) || connection == null) {
            return;
        }
        try {
            if (number == GATE) {
                connection.number("SELECT pg_advisory_unlock(?)::int", GATE);
            } else {
                connection.number("SELECT pg_advisory_unlock(?)::int, pg_advisory_unlock_shared(?)", number, GATE);
            }
        } catch (IOException broken) {
            disconnect();
        }
    }

    private interface Query {
        boolean run(Sql sql) throws IOException;
    }

    /** After any failure the connection's locks are unknown, so it is replaced. */
    private boolean connected(Query query) throws IOException {
        if (connection != null) {
            try {
                return query.run(connection);
            } catch (IOException broken) {
                disconnect();
            }
        }
        try {
            Sql fresh = database.connect();
            connection = fresh;
            hasLostAll |= held.containsKey(GATE);
            for (long number : List.copyOf(held.keySet())) {
                if (number != GATE && !acquire(fresh, number)) {
                    held.remove(number);
                }
            }
            return query.run(fresh);
        } catch (IOException failure) {
            disconnect();
            throw failure;
        }
    }

    private void disconnect() {
        try {
            if (connection != null) {
                connection.close();
            }
        } catch (IOException alreadyBroken) {
            // Its locks are gone either way.
        }
        connection = null;
    }
}
