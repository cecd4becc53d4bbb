package io.kerf.faas.control;

import io.kerf.faas.Action;
import io.kerf.faas.SandboxState;
import java.time.Instant;

/** The controller's record of one sandbox, guarded by its {@link Roster}. */
final class Slot {
    final String id;
    final Action action;

    /** {@code DEDUP} stands for both folded states, and {@code PURGED} for one that is on its way out. */
    SandboxState state = SandboxState.COLD;

    /** What it holds, or while it starts or runs, what it is expected to. */
    long bytes;

    /** Counts up through all slots whenever one is taken or given back. */
    long lastUse;

    Instant idleSince = Instant.MIN;
    boolean folding;

    /** A fold failed since its last request, so another attempt would probably fail too. */
    boolean foldFailed;

    volatile boolean evicted;

    Slot(String id, Action action) {
        this.id = id;
        this.action = action;
    }

    boolean isIdle() {
        return state == SandboxState.WARM || state == SandboxState.DEDUP;
    }
}
