package io.kerf.store.local;

import io.kerf.store.catalog.Catalog;
import io.kerf.store.catalog.Tables;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** A session's claim to be alive: an epoch in the catalog, and the lock of that number. */
final class Lease implements Closeable {
    private final long epoch;
    private final Closeable lock;

    private Lease(long epoch, Closeable lock) {
        this.epoch = epoch;
        this.lock = lock;
    }

    static Lease begin(Catalog catalog, long owner) throws IOException {
        List<Closeable> taken = new ArrayList<>();
        try {
            // Locking inside the transaction means that no prune sees the epoch without its lock.
            return catalog.write(tables -> {
                // An attempt that was rolled back took the very number that this one will be given.
                release(taken);
                tables.state().requireWritable();
                oldestAlive(tables, catalog.locks());
                long epoch = tables.state().addSession(owner);
                Closeable lock = catalog.locks().tryLock(epoch);
                if (lock == null) {
                    throw new IOException("a repair is running; try again when it has finished");
                }
                taken.add(lock);
                return new Lease(epoch, lock);
            });
        } catch (IOException failure) {
            release(taken);
            throw failure;
        }
    }

    /** The epoch of the oldest session that is alive, or the largest long. Removes those that have ended. */
    static long oldestAlive(Tables tables, Catalog.Locks locks) throws IOException {
        long oldest = Long.MAX_VALUE;
        for (long epoch : tables.state().sessions()) {
            try (Closeable free = locks.tryLock(epoch)) {
                if (free == null) {
                    oldest = Math.min(oldest, epoch);
                } else {
                    tables.state().removeSession(epoch);
                }
            }
        }
        return oldest;
    }

    long epoch() {
        return epoch;
    }

    @Override
    public void close() throws IOException {
        lock.close();
    }

    private static void release(List<Closeable> locks) throws IOException {
        while (!locks.isEmpty()) {
            locks.removeLast().close();
        }
    }
}
