package io.kerf.faas.schedule;

/** Carries out the scheduler's decisions. No method may block, or call the scheduler before it returns. */
public interface Effects {
    /** Begins a fold, which ends in {@link Scheduler#folded}. */
    void fold(Slot slot);

    /** Begins to remove a sandbox, which ends in {@link Scheduler#purged}. */
    void purge(Slot slot);
}
