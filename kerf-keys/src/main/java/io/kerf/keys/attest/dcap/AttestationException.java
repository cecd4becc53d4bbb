package io.kerf.keys.attest.dcap;

import java.io.IOException;

/** Attestation was refused or is impossible. The message is one line that names the cause. */
public final class AttestationException extends IOException {
    private static final long serialVersionUID = 1L;

    public AttestationException(String message) {
        super(message);
    }

    public AttestationException(String message, Throwable cause) {
        super(message, cause);
    }

    public static void require(boolean condition, String otherwise) throws AttestationException {
        if (!condition) {
            throw new AttestationException(otherwise);
        }
    }
}
