package io.kerf.store;

import java.io.IOException;

/** The store refused a write because its user would own more than they may. */
public final class QuotaExceededException extends IOException {
    private static final long serialVersionUID = 1L;

    private final long quota;

    public QuotaExceededException(long quota) {
        super("the quota of " + quota + " bytes is used up");
        this.quota = quota;
    }

    public long quota() {
        return quota;
    }
}
