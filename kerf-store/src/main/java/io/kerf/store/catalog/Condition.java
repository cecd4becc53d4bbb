package io.kerf.store.catalog;

/** Whether a repair has begun and not finished. */
public enum Condition {
    READY(0),
    /** Reading works, writing does not. */
    REPAIRING(1),
    /** The catalog is being filled anew, so what it lacks may still exist. */
    REBUILDING(2);

    final int code;

    Condition(int code) {
        this.code = code;
    }
}
