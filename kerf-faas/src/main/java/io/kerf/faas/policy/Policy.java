package io.kerf.faas.policy;

import java.util.List;
import java.util.Optional;

/** Decides what becomes of idle sandboxes. It keeps no state and reads no clock; times are in milliseconds. */
public interface Policy {
    /** What to do with a sandbox. */
    enum Move {
        KEEP,
        FOLD,
        PURGE
    }

    /** A move that frees memory. */
    record Relief<S extends IdleSandbox>(S sandbox, Move move) {}

    /** How long after its last request a sandbox is first reviewed. */
    long patience(Demand demand);

    Move review(IdleSandbox sandbox, long now);

    /** How much of a node to keep free ahead of need, given the largest sandbox that may wake or start there. */
    long headroom(long capBytes, long largestBytes);

    /**
     * The cheapest way to free memory on one node.
     *
     * @param urgent whether a request or the cap waits for it, and not just the headroom
     */
    <S extends IdleSandbox> Optional<Relief<S>> relieve(List<S> idle, long now, boolean urgent);
}
