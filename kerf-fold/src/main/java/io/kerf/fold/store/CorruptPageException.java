package io.kerf.fold.store;

import java.io.IOException;

/** A stored page, or the base page under it, is not what was stored or cannot be had. */
public final class CorruptPageException extends IOException {
    private static final long serialVersionUID = 1L;

    CorruptPageException(long address) {
        super("the stored page at 0x" + Long.toHexString(address) + " failed its checksum");
    }

    CorruptPageException(IOException unreadable) {
        super(unreadable.getMessage(), unreadable);
    }
}
