package io.kerf.store;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The blob store or the catalog is away or overloaded. The work may have been done or not, and is worth repeating. */
public final class UnavailableException extends IOException {
    private static final long serialVersionUID = 1L;

    public UnavailableException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
