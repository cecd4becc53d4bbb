package io.kerf.faas.control;

import io.kerf.faas.Agent;
import io.kerf.faas.SandboxState;
import io.kerf.faas.Status;
import io.kerf.faas.schedule.Host;
import io.kerf.faas.schedule.Slot;
import io.kerf.fold.MemoryReport;
import io.kerf.fold.store.PageCounts;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What the controller tells of itself. It waits for no agent on another machine. */
record Reports(Fleet fleet) {
    /** Only the nodes that hold something of the tenant's are looked at afresh. */
    Status status(String tenant) {
        var states = new LinkedHashMap<Slot, SandboxState>();
        var involved = new ArrayList<Link>();
        long memory = 0;
        long cap = 0;
        synchronized (fleet) {
            fleet.scheduler.slotsOf(tenant).forEach(slot -> states.put(slot, slot.state()));
            Set<Host> used = states.keySet().stream().map(Slot::host).collect(Collectors.toSet());
            for (Link link : fleet.links.values()) {
                Host host = link.host;
                cap += host == null ? 0 : host.capBytes();
                if (host != null && (used.contains(host) || host.hasBasesOf(tenant))) {
                    involved.add(link);
                } else if (host != null) {
                    memory += host.memoryBytes();
                }
            }
        }
        var reports = new HashMap<String, Agent.SandboxReport>();
        var bases = new ArrayList<Status.Base>();
        for (Link link : involved) {
            Map<String, Agent.SandboxReport> own = link.agent.sandboxes();
            reports.putAll(own);
            memory += link.agent.sharedBytes()
                    + own.values().stream()
                            .mapToLong(report -> report.memory().heldBytes())
                            .sum();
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
                                    link.name, true, link.host.slotCount(), link.host.memoryBytes(), link.capBytes()))
                    .toList();
        }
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
