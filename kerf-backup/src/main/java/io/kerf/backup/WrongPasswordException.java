package io.kerf.backup;

import java.io.IOException;

/** No key file opens with the password. */
public final class WrongPasswordException extends IOException {
    private static final long serialVersionUID = 1L;

    WrongPasswordException(String message) {
        super(message);
    }
}
