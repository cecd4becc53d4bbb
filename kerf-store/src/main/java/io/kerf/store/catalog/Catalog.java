package io.kerf.store.catalog;

import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Serialisable transactions over the catalog's tables, and locks that end with their process. Thread-safe. */
public interface Catalog extends Closeable {
    /** The body of a transaction, which is rolled back if it throws. */
    interface Work<T> {
        T run(Tables tables) throws IOException;
    }

    /** The body of a transaction that has no result. */
    interface Change {
        void run(Tables tables) throws IOException;
    }

    <T> T read(Work<T> work) throws IOException;

    /** Durable on return. After a failure, the transaction may have committed or not. */
    <T> T write(Work<T> work) throws IOException;

    default void change(Change change) throws IOException {
        write(tables -> {
            change.run(tables);
            return true;
        });
    }

    Locks locks();

    /** What the database's own consistency check finds, one line each. */
    List<String> problems() throws IOException;

    /** Replaces the catalog, whatever its state, with empty tables in the given condition. Needs {@link Locks#tryLockAll}. */
    void recreate(Condition condition) throws IOException;

    /** Numbered locks that tell whether the process behind a session is alive, with no clock involved. */
    interface Locks {
        /** Null if anyone holds it, this process included. */
        @Nullable
        Closeable tryLock(long number) throws IOException;

        /** Takes every number at once; null if any is held. */
        @Nullable
        Closeable tryLockAll() throws IOException;
    }
}
