package io.kerf.store;

import java.io.IOException;

/** The store refused a write because something that it refers to is gone. Uploading that again cures it. */
public final class MissingObjectsException extends IOException {
    private static final long serialVersionUID = 1L;

    public MissingObjectsException(String message) {
        super(message);
    }
}
