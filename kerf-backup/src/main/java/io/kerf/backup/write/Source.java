package io.kerf.backup.write;

import io.kerf.backup.format.Label;
import java.io.IOException;

/** What a backup saves. */
public interface Source {
    Label.Subject subject();

    /** Hands every entry to the writer, in the order of their paths. */
    void writeTo(SnapshotWriter writer) throws IOException;

    /** Whether {@link #writeTo} can be called again, should the backup have to start over. */
    default boolean isRepeatable() {
        return true;
    }
}
