package io.kerf.delta;

import java.io.IOException;

/** Encoded bytes do not decode to what was promised: they are cut short, altered, or meant for another base. */
public final class BadEncodingException extends IOException {
    private static final long serialVersionUID = 1L;

    public BadEncodingException(String message) {
        super(message);
    }

    public BadEncodingException(String message, Throwable cause) {
        super(message, cause);
    }
}
