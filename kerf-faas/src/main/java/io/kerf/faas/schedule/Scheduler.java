package io.kerf.faas.schedule;

import io.kerf.faas.SandboxState;
import io.kerf.faas.policy.Demand;
import io.kerf.faas.policy.Policy;
import io.kerf.faas.policy.PolicySettings;
import io.kerf.faas.schedule.Placement.Choice;
import io.kerf.faas.schedule.Slot.Ending;
import io.kerf.faas.schedule.Ticket.Refusal;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Is told what happens, and answers through {@link Effects} and {@link Ticket}s. It never blocks, and the same events
 * at the same times give the same answers. Not safe for concurrent use.
 */
public final class Scheduler {
    /** A first call that has run this long has shown what it needs, so its whole limit is no longer set aside. */
    private static final long PROBATION_MILLIS = 1000;

    private final PolicySettings settings;
    private final Limits limits;
    private final InstantSource clock;
    private final LongFunction<String> ids;
    private final List<Host> hosts = new ArrayList<>();
    private final Map<String, Set<Slot>> slotsByTenant = new HashMap<>();
    private final Keeper keeper;
    private final Admission admission;

    /** Nodes on which sandboxes were taken since the last event. */
    private final Set<Host> touched = new LinkedHashSet<>();

    private long serials;
    private long moment;

    /** How many requests may wait for each node, and for how long. */
    public record Limits(int queuePerNode, Duration longestWait) {}

    /** A sandbox as its node sees it; {@code wholeBytes} is what it would hold had it never been folded. */
    public record Sighting(long heldBytes, long wholeBytes, boolean folded, boolean busy) {}

    /** {@code ids} names a sandbox by its serial number. */
    public Scheduler(
            PolicySettings settings, Limits limits, InstantSource clock, Effects effects, LongFunction<String> ids) {
        this.settings = settings;
        this.limits = limits;
        this.clock = clock;
        this.ids = ids;
        Policy policy = settings.create();
        keeper = new Keeper(policy, effects);
        admission = new Admission(new Placement(policy, hosts), keeper, this::grant);
    }

    public Pool newPool(Pool.Name name, long limitBytes) {
        Set<Slot> slots = slotsByTenant.computeIfAbsent(name.tenant(), _ -> new LinkedHashSet<>());
        return new Pool(name, limitBytes, new Demand(settings.idleTime().toMillis()), slots);
    }

    /** Oldest first. */
    public List<Slot> slotsOf(String tenant) {
        return List.copyOf(slotsByTenant.getOrDefault(tenant, Set.of()));
    }

    /** Purges the function's sandboxes, busy ones when their calls end. Returns those that go now. */
    public List<Slot> retire(Pool pool) {
        pool.retired = true;
        List.copyOf(pool.waiting).forEach(ticket -> admission.refuse(ticket, Refusal.RETIRED, clock.millis()));
        var idle = new ArrayList<>(pool.warm);
        idle.addAll(pool.folded);
        idle.forEach(slot -> keeper.purge(slot, Ending.RETIRED));
        return idle;
    }

    /** Waiting requests go to it only from its first {@link #observe}, so that its sandboxes can be adopted first. */
    public Host addHost(String name, long capBytes) {
        var host = new Host(name, capBytes);
        hosts.add(host);
        return host;
    }

    /** While nodes are expected back, requests wait for their room instead of evicting on those that came first. */
    public void expectHosts(boolean expected) {
        keeper.expectHosts(expected);
        hosts.forEach(host -> settle(host, null));
    }

    /** Forgets a node and its sandboxes. Calls that are under way there must still be reported. */
    public void removeHost(Host host) {
        host.lost = true;
        hosts.remove(host);
        for (Slot slot : List.copyOf(host.slots)) {
            keeper.unwatch(slot);
            slot.forget();
        }
        settle(host, null);
    }

    /** Takes on a sandbox that an earlier controller started; {@code peakBytes} is 0 if it has finished no call. */
    public void adopt(Host host, Pool pool, String id, Sighting seen, long peakBytes) {
        pool.measured |= peakBytes > 0;
        pool.peakBytes = Math.max(pool.peakBytes, peakBytes);
        pool.growthBytes = Math.max(pool.growthBytes, peakBytes - seen.wholeBytes());
        var slot = new Slot(id, ++serials, pool, host);
        slot.measured(seen.heldBytes(), seen.wholeBytes());
        if (seen.busy()) {
            slot.orphan = true;
            slot.set(SandboxState.RUNNING, seen.heldBytes(), pool.bytesToStart(host, true));
        } else {
            rest(slot, seen.folded() ? SandboxState.DEDUP : SandboxState.WARM);
        }
    }

    public void submit(Ticket ticket) {
        long now = clock.millis();
        ticket.since = now;
        if (ticket.serves) {
            ticket.pool.demand.arrived(now);
        }
        admission.add(ticket);
        if (ticket.pool.waiting.size() == 1) {
            admission.pass(null, ticket.pool, now);
        }
        if (admission.size() > (long) limits.queuePerNode() * Math.max(1, hosts.size())) {
            admission.refuse(ticket, Refusal.QUEUE_FULL, now);
        }
        tidyTouched(now);
    }

    /** A cold start has loaded its action. */
    public void loaded(Slot slot, long bytes) {
        slot.loaded = true;
        if (slot.state == SandboxState.COLD) {
            long now = clock.millis();
            slot.pool.demand.coldStartTook((double) (now - slot.since));
            slot.measured(bytes, bytes);
            slot.set(SandboxState.RUNNING, bytes, slot.reservedBytes);
            slot.bytesAtCall = bytes;
            slot.since = now;
            slot.changedAt = ++moment;
            settle(slot.host, slot.pool);
        }
    }

    /** A sandbox is idle again. {@code wakeMillis} is 0 unless the call had to wake it. */
    public void finished(Slot slot, long heldBytes, long wholeBytes, double wakeMillis) {
        boolean served = release(slot);
        if (slot.isBusy()) {
            if (wakeMillis > 0) {
                slot.pool.demand.wakeTook(wakeMillis);
            }
            slot.pool.measured |= served;
            slot.measured(heldBytes, wholeBytes);
            rest(slot, SandboxState.WARM);
        }
        settle(slot.host, slot.pool);
    }

    /** A sandbox is of no more use. Returns whether the caller is to remove it, and then report {@link #purged}. */
    public boolean failed(Slot slot) {
        release(slot);
        boolean present = slot.isBusy();
        if (present) {
            slot.set(SandboxState.PURGED, slot.heldBytes, 0);
        }
        return present;
    }

    /** Folds a warm sandbox now or in its turn, whatever the policy. */
    public void requestFold(Slot slot) {
        if (slot.state == SandboxState.WARM && !slot.folding) {
            slot.foldFailed = false;
            slot.host.dueToFold.add(slot);
            settle(slot.host, null);
        }
    }

    /** Whether a fold of it is under way or waits its turn. */
    public boolean awaitsFold(Slot slot) {
        return slot.folding || slot.host.dueToFold.contains(slot);
    }

    /** A fold that began at {@code began} has ended; {@code seen} is null if it failed. */
    public void folded(Slot slot, long began, @Nullable Sighting seen, Host.Shared shared) {
        slot.folding = false;
        slot.promised = false;
        slot.host.folding = null;
        slot.host.share(shared, ++moment);
        // A request may have had the sandbox meanwhile, which makes the news stale.
        if (slot.state == SandboxState.WARM && slot.lastUse <= began) {
            slot.changedAt = moment;
            slot.foldFailed = seen == null || !seen.folded();
            if (seen != null && seen.folded()) {
                slot.set(SandboxState.DEDUP, seen.heldBytes(), 0);
                slot.pool.demand.foldedTo(seen.heldBytes());
            }
        } else if (slot.state == SandboxState.WARM) {
            keeper.unwatch(slot);
            keeper.watch(slot);
        }
        settle(slot.host, slot.pool);
    }

    public void purged(Slot slot, Host.Shared shared) {
        if (!slot.host.lost) {
            slot.forget();
            slot.host.share(shared, ++moment);
            settle(slot.host, null);
        }
    }

    /** Orders events: take it before asking a node anything, and pass it back with the answer. */
    public long moment() {
        return moment;
    }

    /** Takes in a node's living sandboxes, except those that have changed since it was {@code asked}. */
    public void observe(Host host, long asked, Map<String, Sighting> living, Host.Shared shared) {
        if (host.sharedAt <= asked && host.folding == null) {
            host.share(shared, asked);
        }
        for (Slot slot : List.copyOf(host.slots)) {
            if (slot.changedAt <= asked && (!slot.folding || slot.isBusy())) {
                observe(slot, living.get(slot.id));
            }
        }
        settle(host, null);
    }

    /** Does what has fallen due. */
    public void tick() {
        long now = clock.millis();
        boolean refused = false;
        for (Ticket oldest = admission.oldest(); oldest != null && deadline(oldest) <= now; ) {
            admission.refuse(oldest, hosts.isEmpty() ? Refusal.NO_NODE : Refusal.WAITED_TOO_LONG, now);
            oldest = admission.oldest();
            refused = true;
        }
        keeper.tick(now);
        if (refused) {
            admission.pass(null, null, now);
            tidyTouched(now);
        }
    }

    /** When {@link #tick} next has work, in the clock's milliseconds. */
    public long nextDue() {
        Ticket oldest = admission.oldest();
        return Math.min(keeper.nextDue(), oldest == null ? Long.MAX_VALUE : deadline(oldest));
    }

    private long deadline(Ticket ticket) {
        return ticket.since + limits.longestWait().toMillis();
    }

    private void observe(Slot slot, @Nullable Sighting seen) {
        if (seen == null) {
            if (slot.isIdle() || slot.orphan) {
                keeper.purge(slot, Ending.DIED);
            }
        } else if (slot.isIdle()) {
            slot.set(seen.folded() ? SandboxState.DEDUP : SandboxState.WARM, seen.heldBytes(), 0);
        } else if (slot.isBusy()) {
            slot.measured(seen.heldBytes(), seen.wholeBytes());
            if (slot.orphan) {
                if (!seen.busy()) {
                    rest(slot, seen.folded() ? SandboxState.DEDUP : SandboxState.WARM);
                }
            } else if (slot.state == SandboxState.RUNNING && clock.millis() - slot.since >= PROBATION_MILLIS) {
                slot.pool.measured = true;
                slot.set(slot.state, slot.heldBytes, Math.min(slot.reservedBytes, slot.pool.peakBytes));
            }
        }
    }

    private void grant(Ticket ticket, Choice choice) {
        long now = clock.millis();
        Slot slot = choice.slot();
        boolean cold = slot == null;
        if (slot == null) {
            serials++;
            slot = new Slot(ids.apply(serials), serials, ticket.pool, choice.host());
        } else {
            keeper.unwatch(slot);
            double idle = (double) Math.max(0, now - slot.since);
            slot.gap = slot.gap < 0 ? idle : 0.75 * slot.gap + 0.25 * idle;
        }
        slot.bytesAtCall = slot.state == SandboxState.WARM ? slot.heldBytes : -1;
        slot.set(cold ? SandboxState.COLD : SandboxState.RUNNING, slot.heldBytes, choice.bytes());
        slot.ticket = ticket;
        slot.since = now;
        slot.changedAt = ++moment;
        touched.add(slot.host);
        ticket.grant(slot, cold);
    }

    /** Ends a ticket's hold, and returns whether it was a request's. */
    private boolean release(Slot slot) {
        boolean served = slot.ticket != null && slot.ticket.serves;
        slot.ticket = null;
        if (served) {
            slot.pool.demand.left(clock.millis());
        }
        return served;
    }

    private void rest(Slot slot, SandboxState state) {
        if (slot.pool.retired) {
            keeper.purge(slot, Ending.RETIRED);
            return;
        }
        slot.lastUse = ++moment;
        slot.changedAt = moment;
        slot.since = clock.millis();
        slot.foldFailed = false;
        slot.orphan = false;
        slot.set(state, slot.heldBytes, 0);
        keeper.watch(slot);
    }

    private void settle(Host host, @Nullable Pool freed) {
        long now = clock.millis();
        admission.pass(freed, null, now);
        touched.add(host);
        tidyTouched(now);
    }

    private void tidyTouched(long now) {
        touched.forEach(host -> keeper.tidy(host, now));
        touched.clear();
    }
}
