package io.kerf.faas.trace;

import java.util.Locale;

/** What the folding benchmark measures of an action. A size is in MiB, and a time in milliseconds. */
public enum Cost {
    WARM_MB,
    COLD_MS,
    RUN_MS,
    FIRST_FOLD_MS,
    FOLD_MS,
    FIRST_WAKE_MS,
    /** A base with one sandbox, and its part of the registry. */
    BASE_MB,
    /** The same, where the tenant already has a base of another function with the same code. */
    TWIN_BASE_MB,
    /** What a base grows by once it is shared, and keeps pages expanded. */
    SHARING_MB,
    ALONE_FOLDED_MB,
    /** After a wake, which brings back only the pages that are used. */
    ALONE_AWAKE_MB,
    ALONE_WAKE_MS,
    SHARED_FOLDED_MB,
    SHARED_AWAKE_MB,
    SHARED_WAKE_MS;

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
