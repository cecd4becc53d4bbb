package io.kerf.faas.control;

import io.kerf.faas.Agent;
import io.kerf.faas.SandboxState;
import io.kerf.faas.Status;
import io.kerf.faas.schedule.Slot;
import io.kerf.fold.MemoryReport;
import io.kerf.fold.store.PageCounts;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What the controller tells of itself. It waits for no agent on another machine. */
record Reports(Fleet fleet) {
    Status status(String tenant) {
        var states = new LinkedHashMap<Slot, SandboxState>();
        List<Link> reachable;
        synchronized (fleet) {
            reachable = fleet.links.values().stream()
                    .filter(link -> link.host != null)
                    .toList();
            slots(tenant).forEach(slot -> states.put(slot, slot.state()));
        }
        var reports = new HashMap<String, Agent.SandboxReport>();
        var bases = new ArrayList<Status.Base>();
        long memory = 0;
        long cap = 0;
        for (Link link : reachable) {
            Map<String, Agent.SandboxReport> own = link.agent.sandboxes();
            reports.putAll(own);
            memory += link.agent.sharedBytes()
                    + own.values().stream()
                            .mapToLong(report -> report.memory().heldBytes())
                            .sum();
            cap += link.capBytes();
            link.agent.bases().stream()
                    .filter(base -> base.owner().tenant().equals(tenant))
                    .forEach(base -> bases.add(new Status.Base(
                            base.id(), base.owner().function(), base.references(), base.bytes(), base.pages())));
        }
        var sandboxes = new ArrayList<Status.Sandbox>();
        states.forEach((slot, state) -> sandboxes.add(describe(slot, state, reports.get(slot.id()))));
        return new Status(sandboxes, bases, fleet.purged(tenant), memory, cap);
    }

    List<NodeUsage> nodes() {
        synchronized (fleet) {
            return fleet.links.values().stream()
                    .map(link -> link.host == null
                            ? new NodeUsage(link.name, false, 0, 0, link.capBytes())
                            : new NodeUsage(
                                    link.name,
                                    true,
                                    link.host.slots().size(),
                                    link.host.memoryBytes(),
                                    link.capBytes()))
                    .toList();
        }
    }

    /** The tenant's sandboxes, oldest first. */
    List<Slot> slots(String tenant) {
        var slots = new ArrayList<Slot>();
        synchronized (fleet) {
            for (Link link : fleet.links.values()) {
                if (link.host != null) {
                    slots.addAll(link.host.slots());
                }
            }
            slots.removeIf(slot -> !slot.pool().name().tenant().equals(tenant));
        }
        slots.sort(Comparator.comparingLong(Slot::serial));
        return slots;
    }

    private static Status.Sandbox describe(Slot slot, SandboxState state, Agent.@Nullable SandboxReport report) {
        MemoryReport memory = report == null ? new MemoryReport(0, 0, 0, PageCounts.NONE, 0, false) : report.memory();
        return new Status.Sandbox(
                slot.id(),
                slot.pool().name().function(),
                slot.host().name(),
                state == SandboxState.DEDUP && memory.madeBase() ? SandboxState.BASE : state,
                report == null ? 0 : report.pid(),
                memory.warmBytes(),
                memory.heldBytes(),
                memory.pages());
    }
}
