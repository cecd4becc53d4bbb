package io.kerf.faas.state;

import io.kerf.fold.store.PageRegistry;
import java.io.Closeable;

/** All that a controller keeps. Sandboxes are not in it: their agents know them. */
public interface ClusterState extends Closeable {
    /** A table, named by a word in lower case. */
    Records records(String table);

    PageRegistry registry();

    /** Mends what the store has lost, and returns whether it answers. To be called every second or so. */
    default boolean maintain() {
        return true;
    }
}
