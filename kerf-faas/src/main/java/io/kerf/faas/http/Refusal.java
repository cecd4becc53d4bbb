package io.kerf.faas.http;

import java.io.IOException;

/** The platform's answer to a request that it did not carry out. */
public final class Refusal extends IOException {
    private static final long serialVersionUID = 1L;

    private final int status;

    Refusal(int status, String message) {
        super(message);
        this.status = status;
    }

    /** The HTTP status. */
    public int status() {
        return status;
    }
}
