package io.kerf.faas;

import com.fasterxml.jackson.annotation.JsonValue;
import java.util.Locale;

/** The life of a sandbox. */
public enum SandboxState {
    /** Being started. */
    COLD,
    RUNNING,
    WARM,
    /** Folded. */
    DEDUP,
    /** Folded, and the source of its function's base. */
    BASE,
    PURGED;

    @JsonValue
    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
