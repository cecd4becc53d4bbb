package io.kerf.keys.attest;

import java.io.IOException;
import java.nio.file.Path;

/** A sealed file is there, and this enclave cannot open it. */
public final class UnsealableException extends IOException {
    private static final long serialVersionUID = 1L;

    UnsealableException(Path file) {
        super(file + " is damaged, or was sealed by another build, machine or microcode");
    }
}
