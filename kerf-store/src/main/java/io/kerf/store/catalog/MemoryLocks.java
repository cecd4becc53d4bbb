package io.kerf.store.catalog;

import java.io.Closeable;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Locks for a catalog that only this process can see. */
public final class MemoryLocks implements Catalog.Locks {
    private static final long ALL = -1;

    private final Map<Long, Object> holders = new HashMap<>();

    @Override
    public synchronized @Nullable Closeable tryLock(long number) {
        return holders.containsKey(number) || holders.containsKey(ALL) ? null : take(number);
    }

    @Override
    public synchronized @Nullable Closeable tryLockAll() {
        return holders.isEmpty() ? take(ALL) : null;
    }

    /** Drops every lock, as the end of their process would. */
    public synchronized void clear() {
        holders.clear();
    }

    private Closeable take(long number) {
        var holder = new Object();
        holders.put(number, holder);
        return () -> {
            synchronized (this) {
                holders.remove(number, holder);
            }
        };
    }
}
