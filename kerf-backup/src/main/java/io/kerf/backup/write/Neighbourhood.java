package io.kerf.backup.write;

import io.kerf.backup.format.ChunkRef;
import java.io.IOException;
import java.util.List;

/** The parent's chunks at and around the place of a new chunk. */
interface Neighbourhood {
    Neighbourhood NONE = List::of;

    /** The nearest first. */
    List<ChunkRef> chunks() throws IOException;

    /** The new chunk turned out to be the same as this one, or most like it. */
    default void matched(ChunkRef chunk) {}

    /** Whether this is a large file of which nothing so far was like the parent's version. */
    default boolean looksReplaced() {
        return false;
    }
}
