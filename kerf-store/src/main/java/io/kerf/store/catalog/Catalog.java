package io.kerf.store.catalog;

import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Transactions over the catalog's tables, and locks that end with their process. Thread-safe. */
public interface Catalog extends Closeable {
    /** The body of a transaction, which is rolled back if it throws. */
    interface Work<T> {
        T run(Tables tables) throws IOException;
    }

    /** The body of a transaction that has no result. */
    interface Change {
        void run(Tables tables) throws IOException;
    }

    /** Sees one consistent state. Writes may go on meanwhile. */
    <T> T read(Work<T> work) throws IOException;

    /**
     * Runs while no other write does, and is durable on return. After a failure, the transaction may have committed or
     * not. The work may be run more than once.
     */
    <T> T write(Work<T> work) throws IOException;

    /**
     * As {@link #write}, for work that removes nothing and relies only on what is there. No addition can make that
     * untrue, so additions may overlap each other.
     */
    default <T> T add(Work<T> work) throws IOException {
        return write(work);
    }

    /** Makes the next read see what others have written, or have begun to write. */
    default void refresh() throws IOException {}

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
