package io.kerf.faas.schedule;

import io.kerf.faas.policy.Policy;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Chooses where a request goes: a warm sandbox, else a folded one, else a new one beside a good base. */
record Placement(Policy policy, Collection<Host> hosts) {
    /** More starts of one function than this for each node only slow each other down. */
    private static final int STARTS_PER_NODE = 4;

    /** A node with this many calls under way attracts no more sandboxes by its bases. */
    private static final int CROWDED = 8;

    private static final int CANDIDATES = 16;

    /**
     * A place for a request.
     *
     * @param slot null for a new sandbox
     * @param bytes what to set aside for the sandbox in all
     */
    record Choice(Host host, @Nullable Slot slot, long bytes) {
        long extraBytes() {
            return bytes - (slot == null ? 0 : slot.heldBytes);
        }

        /** A sandbox that has a node to itself may always try. */
        boolean fits() {
            boolean alone = host.claimedBytes == 0 && host.slots.size() == (slot == null ? 0 : 1);
            return alone || (slot != null && extraBytes() == 0) || extraBytes() <= host.freeBytes();
        }

        /** Whether it would fit once all idle sandboxes had gone. */
        boolean couldFit() {
            long taken = host.busyBytes + host.claimedBytes;
            return taken == 0 || taken + bytes <= host.capBytes;
        }
    }

    /**
     * The best place, which may need room made first; null if the request can only wait. With {@code sparing}, a new
     * sandbox that fits is better than making room.
     */
    @Nullable
    Choice choose(Ticket ticket, boolean sparing) {
        Pool pool = ticket.pool;
        Choice folding = null;
        Choice cramped = null;
        boolean promised = false;
        for (Set<Slot> idle : ticket.serves ? List.of(pool.warm, pool.folded) : List.<Set<Slot>>of()) {
            int seen = 0;
            for (Slot slot : idle) {
                if (++seen > CANDIDATES) {
                    break;
                }
                promised |= slot.promised;
                if (slot.promised || ticket.avoided.contains(slot.host)) {
                    continue;
                }
                var choice = new Choice(slot.host, slot, pool.bytesToRun(slot));
                if (!choice.fits()) {
                    cramped = cramped == null && choice.couldFit() ? choice : cramped;
                } else if (slot.folding) {
                    folding = choice;
                } else {
                    return choice;
                }
            }
        }
        if (folding != null || (cramped != null && !sparing)) {
            return folding != null ? folding : cramped;
        }
        Choice fresh = promised || pool.starting >= STARTS_PER_NODE * hosts.size() ? null : newSandbox(ticket);
        return cramped == null || (fresh != null && fresh.fits()) ? fresh : cramped;
    }

    private @Nullable Choice newSandbox(Ticket ticket) {
        Host host = best(ticket, ticket.pool.slotsByHost.keySet());
        if (host == null || affinity(ticket, host) == 0) {
            host = best(ticket, hosts);
        }
        return host == null ? null : start(ticket, host);
    }

    /** By affinity, then by the memory that is free or about to be. */
    private @Nullable Host best(Ticket ticket, Collection<Host> candidates) {
        Host best = null;
        int bestAffinity = 0;
        long mostFree = Long.MIN_VALUE;
        for (Host host : candidates) {
            int affinity = affinity(ticket, host);
            long free = host.freeBytes() + host.leavingBytes;
            if ((affinity > bestAffinity || (affinity == bestAffinity && free > mostFree))
                    && !ticket.avoided.contains(host)
                    && start(ticket, host).couldFit()) {
                best = host;
                bestAffinity = affinity;
                mostFree = free;
            }
        }
        return best;
    }

    /** The function's own base is best, then a sandbox that will become one, then the tenant's other bases. */
    private int affinity(Ticket ticket, Host host) {
        Pool pool = ticket.pool;
        long spare = host.freeBytes() - pool.bytesToStart(host, ticket.serves);
        if (host.busy >= CROWDED || spare < policy.headroom(host.capBytes, host.largestBytes)) {
            return 0;
        }
        if (pool.slotsByHost.containsKey(host)) {
            return host.shared.bases().containsKey(pool.name) ? 3 : 2;
        }
        return spare > host.capBytes / 2 && host.hasBasesOf(pool.name.tenant()) ? 1 : 0;
    }

    private static Choice start(Ticket ticket, Host host) {
        return new Choice(host, null, ticket.pool.bytesToStart(host, ticket.serves));
    }
}
