package io.kerf.faas.schedule;

import java.util.Set;

/** A request's claim to a sandbox. It gets exactly one answer, under the same rules as {@link Effects}. */
public abstract class Ticket {
    final Pool pool;
    final boolean serves;
    final Set<Host> avoided;
    long since;

    /** Why a request gets no sandbox. */
    public enum Refusal {
        QUEUE_FULL,
        WAITED_TOO_LONG,
        NO_NODE,
        /** Its function was replaced or deleted while it waited. */
        RETIRED
    }

    /**
     * Makes a claim.
     *
     * @param serves false to start one more sandbox, with no request for it
     * @param avoided the nodes that have failed this request
     */
    protected Ticket(Pool pool, boolean serves, Set<Host> avoided) {
        this.pool = pool;
        this.serves = serves;
        this.avoided = avoided;
    }

    /** The slot is the caller's, to start if {@code cold}, until {@link Scheduler#finished} or {@link Scheduler#failed}. */
    protected abstract void grant(Slot slot, boolean cold);

    protected abstract void refuse(Refusal why);
}
