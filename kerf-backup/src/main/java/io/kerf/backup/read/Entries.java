package io.kerf.backup.read;

import io.kerf.backup.format.Entry;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Entries in the order of their paths. */
public interface Entries {
    /** Null after the last. */
    @Nullable
    Entry next() throws IOException;
}
