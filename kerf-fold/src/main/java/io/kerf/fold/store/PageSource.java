package io.kerf.fold.store;

import java.io.IOException;
import java.lang.foreign.MemorySegment;

/** Where the pages to encode come from. Called from several threads. */
@FunctionalInterface
public interface PageSource {
    /** Reads neighbouring pages into the scratch's batch and returns that. */
    MemorySegment read(long address, int pages, Scratch scratch) throws IOException;
}
