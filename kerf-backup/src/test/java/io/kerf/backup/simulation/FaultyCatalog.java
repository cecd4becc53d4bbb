package io.kerf.backup.simulation;

import io.kerf.store.catalog.Catalog;
import io.kerf.store.catalog.Condition;
import io.kerf.store.catalog.MemoryLocks;
import io.kerf.store.catalog.SqliteCatalog;
import io.kerf.store.catalog.Tables;
import java.io.Closeable;
import java.io.IOException;
import java.util.List;

/** The real catalog, whose transactions can fail before they start, just before their commit, and just after it. */
final class FaultyCatalog implements Catalog, Catalog.Locks {
    final MemoryLocks locks = new MemoryLocks();
    /** Makes live sessions look dead, as when a lease runs out or a network file system drops a lock. */
    boolean losesLocks;

    private final Fate fate;
    private final Catalog real = new SqliteCatalog(locks);

    FaultyCatalog(Fate fate) {
        this.fate = fate;
    }

    @Override
    public <T> T read(Work<T> work) throws IOException {
        fate.step(false);
        return real.read(tables -> inTransaction(work, tables, false));
    }

    @Override
    public <T> T write(Work<T> work) throws IOException {
        fate.step(false);
        T result = real.write(tables -> inTransaction(work, tables, true));
        fate.step(false);
        return result;
    }

    private <T> T inTransaction(Work<T> work, Tables tables, boolean writes) throws IOException {
        fate.transactionDepth++;
        try {
            T result = work.run(tables);
            fate.step(writes);
            return result;
        } finally {
            fate.transactionDepth--;
        }
    }

    @Override
    public Locks locks() {
        return this;
    }

    @Override
    public Closeable tryLock(long number) {
        Closeable lock = locks.tryLock(number);
        return lock == null && losesLocks && number > 0 ? () -> {} : lock;
    }

    @Override
    public Closeable tryLockAll() {
        return locks.tryLockAll();
    }

    @Override
    public List<String> problems() throws IOException {
        return real.problems();
    }

    @Override
    public void recreate(Condition condition) throws IOException {
        real.recreate(condition);
    }

    @Override
    public void close() throws IOException {
        real.close();
    }
}
