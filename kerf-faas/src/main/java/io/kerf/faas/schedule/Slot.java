package io.kerf.faas.schedule;

import io.kerf.faas.SandboxState;
import io.kerf.faas.policy.Demand;
import io.kerf.faas.policy.IdleSandbox;
import org.jspecify.annotations.Nullable;

/** The scheduler's record of one sandbox. */
public final class Slot implements IdleSandbox {
    /** Assumed of a sandbox that has had only one request. */
    private static final double UNKNOWN_GAP_MILLIS = 600_000;

    final String id;
    final long serial;
    final Pool pool;
    final Host host;

    /** {@code DEDUP} stands for both folded states, and {@code PURGED} for one that is on its way out. */
    SandboxState state = SandboxState.COLD;

    long heldBytes;
    long reservedBytes;

    /** What it held when its call began, or -1 if it was not awake then. */
    long bytesAtCall = -1;

    long lastUse;
    long changedAt;
    long since;
    long reviewAt;
    double gap = -1;
    boolean folding;
    boolean foldFailed;

    /** Its fold makes room for a request that has waited long, so no other may call the fold off. */
    boolean promised;

    /** It serves a call of an earlier controller. */
    boolean orphan;

    @Nullable
    Ticket ticket;

    boolean loaded;
    Ending ending = Ending.FAILED;

    /** Why a sandbox is purged. */
    public enum Ending {
        FAILED,
        DIED,
        EXPIRED,
        EVICTED,
        /** Stopped in a call, because the node was over its cap and nothing idle was left. */
        OUTGREW,
        RETIRED
    }

    Slot(String id, long serial, Pool pool, Host host) {
        this.id = id;
        this.serial = serial;
        this.pool = pool;
        this.host = host;
        host.slots.add(this);
        pool.tenantSlots.add(this);
        pool.slotsByHost.merge(host, 1, Integer::sum);
        count(1);
    }

    public String id() {
        return id;
    }

    public Pool pool() {
        return pool;
    }

    public Host host() {
        return host;
    }

    public SandboxState state() {
        return state;
    }

    /** Whether this controller has seen it load its action. */
    public boolean loaded() {
        return loaded;
    }

    public Ending ending() {
        return ending;
    }

    @Override
    public Demand demand() {
        return pool.demand;
    }

    @Override
    public boolean folded() {
        return state == SandboxState.DEDUP;
    }

    @Override
    public boolean foldable() {
        return state == SandboxState.WARM && !foldFailed;
    }

    @Override
    public long idleSince() {
        return since;
    }

    @Override
    public long lastUse() {
        return lastUse;
    }

    @Override
    public double usualGap() {
        return gap < 0 ? UNKNOWN_GAP_MILLIS : gap;
    }

    @Override
    public int rank() {
        return pool.running + pool.warm.headSet(this).size();
    }

    @Override
    public long freedByPurge() {
        boolean last = pool.slotsByHost.getOrDefault(host, 0) == 1;
        return heldBytes + (last ? host.shared.bases().getOrDefault(pool.name, 0L) : 0);
    }

    @Override
    public long heldBytes() {
        return heldBytes;
    }

    /** Whether it has been given up, and its node has not yet removed it. */
    public boolean isLeaving() {
        return state == SandboxState.PURGED && host.slots.contains(this);
    }

    boolean isIdle() {
        return state == SandboxState.WARM || state == SandboxState.DEDUP;
    }

    boolean isBusy() {
        return state == SandboxState.COLD || state == SandboxState.RUNNING;
    }

    /** The one way to change its state or size, which keeps its node's and its function's sums right. */
    void set(SandboxState newState, long held, long reserved) {
        count(-1);
        state = newState;
        heldBytes = held;
        reservedBytes = reserved;
        count(1);
    }

    /** Takes in a measurement of a busy sandbox, and learns from it. */
    void measured(long held, long whole) {
        pool.peakBytes = Math.max(pool.peakBytes, Math.max(held, whole));
        host.largestBytes = Math.max(host.largestBytes, pool.peakBytes);
        if (bytesAtCall >= 0) {
            pool.growthBytes = Math.max(pool.growthBytes, held - bytesAtCall);
        }
        set(state, held, reservedBytes);
    }

    void forget() {
        set(SandboxState.PURGED, heldBytes, 0);
        if (host.slots.remove(this)) {
            count(-1);
            pool.tenantSlots.remove(this);
            pool.slotsByHost.computeIfPresent(host, (_, count) -> count == 1 ? null : count - 1);
            host.largestBytes = host.slots.stream()
                    .mapToLong(each -> each.pool.peakBytes)
                    .max()
                    .orElse(0);
        }
    }

    private void count(int sign) {
        long charged = Math.max(heldBytes, reservedBytes);
        host.heldBytes += sign * heldBytes;
        host.chargedBytes += sign * charged;
        if (isBusy()) {
            host.busy += sign;
            host.busyBytes += sign * charged;
            host.unreservedBytes += sign * Math.max(0, pool.limitBytes - charged);
        }
        switch (state) {
            case COLD -> pool.starting += sign;
            case RUNNING -> pool.running += sign;
            case PURGED -> {
                host.leaving += sign;
                host.leavingBytes += sign * charged;
            }
            case WARM, DEDUP, BASE -> {
                var idle = state == SandboxState.WARM ? pool.warm : pool.folded;
                var _ = sign > 0 ? idle.add(this) : idle.remove(this);
            }
        }
    }
}
