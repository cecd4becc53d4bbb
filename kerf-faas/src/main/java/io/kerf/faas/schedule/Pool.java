package io.kerf.faas.schedule;

import io.kerf.faas.policy.Demand;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;

/** One version of a function: its sandboxes on all nodes, its waiting requests, and what it has been seen to need. */
public final class Pool {
    /** Taking the latest used lets the others grow idle. */
    private static final Comparator<Slot> LATEST_FIRST =
            Comparator.comparingLong(Slot::lastUse).reversed();

    final Name name;
    final long limitBytes;
    final Demand demand;

    /** Shared by all pools of the tenant. */
    final Set<Slot> tenantSlots;

    final NavigableSet<Slot> warm = new TreeSet<>(LATEST_FIRST);
    final NavigableSet<Slot> folded = new TreeSet<>(LATEST_FIRST);
    final Map<Host, Integer> slotsByHost = new LinkedHashMap<>();
    final Deque<Ticket> waiting = new ArrayDeque<>();
    int starting;
    int running;
    boolean retired;

    /** The most that one of its sandboxes has held. */
    long peakBytes;

    /** The most that an awake sandbox has grown in one call. */
    long growthBytes;

    /** Whether a call has ended or run for a while, so that the two figures above mean something. */
    boolean measured;

    /** A function, whatever its version. */
    public record Name(String tenant, String function) {}

    Pool(Name name, long limitBytes, Demand demand, Set<Slot> tenantSlots) {
        this.name = name;
        this.limitBytes = limitBytes;
        this.demand = demand;
        this.tenantSlots = tenantSlots;
    }

    public Name name() {
        return name;
    }

    /** What to set aside for a new sandbox. An unknown action does not clear more than half a node. */
    long bytesToStart(Host host, boolean serves) {
        boolean known = serves ? measured : peakBytes > 0;
        return known ? peakBytes : Math.max(peakBytes, Math.min(limitBytes, host.capBytes / 2));
    }

    /** What to set aside for a call on an idle sandbox, what it holds included. */
    long bytesToRun(Slot slot) {
        long whole = bytesToStart(slot.host, true);
        boolean awake = measured && !slot.folded() && !slot.folding;
        return Math.max(slot.heldBytes, awake ? Math.min(whole, slot.heldBytes + growthBytes) : whole);
    }
}
