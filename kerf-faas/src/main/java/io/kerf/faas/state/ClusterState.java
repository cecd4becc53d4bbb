package io.kerf.faas.state;

import io.kerf.fold.store.PageRegistry;
import java.io.Closeable;

/** All that a controller keeps. Sandboxes are not in it: their agents know them. */
public interface ClusterState extends Closeable {
    /** A table, named by a word in lower case. */
    Records records(String table);

    PageRegistry registry();

    /**
     * Looks after the store; to be called every second or so.
     *
     * @return true if the registry may have lost bases since the last call, so that their holders should add them again
     */
    default boolean maintain() {
        return false;
    }
}
