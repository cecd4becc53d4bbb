package io.kerf.backup.scan;

import io.kerf.backup.Workers;
import io.kerf.text.Failures;
import java.io.IOException;
import java.nio.file.NoSuchFileException;

/** A failure of the source, which costs one entry. A failure of the repository ends the backup. */
final class UnreadableException extends IOException {
    private static final long serialVersionUID = 1L;

    UnreadableException(IOException cause) {
        super(Failures.reason(cause), cause);
    }

    /** Makes one call to the source. */
    static <T> T guard(Workers.Task<T> call) throws UnreadableException {
        try {
            return call.run();
        } catch (IOException failure) {
            throw new UnreadableException(failure);
        }
    }

    boolean hasVanished() {
        return getCause() instanceof NoSuchFileException;
    }
}
