package io.kerf.remote.rpc;

import java.io.IOException;

/** A call got no answer. The server may have carried it out or not. */
public final class UnreachableException extends IOException {
    private static final long serialVersionUID = 1L;

    private final boolean neverSent;

    UnreachableException(String message, boolean neverSent) {
        super(message);
        this.neverSent = neverSent;
    }

    /** Whether no connection came about, so that the server cannot have seen the request. */
    public boolean neverSent() {
        return neverSent;
    }
}
