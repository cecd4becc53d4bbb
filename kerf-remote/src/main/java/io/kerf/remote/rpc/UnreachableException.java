package io.kerf.remote.rpc;

import java.io.IOException;

/** A call got no answer. The server may have carried it out or not. */
public final class UnreachableException extends IOException {
    private static final long serialVersionUID = 1L;

    UnreachableException(String message) {
        super(message);
    }
}
