package io.kerf.faas.schedule;

import io.kerf.faas.SandboxState;
import io.kerf.faas.policy.Policy;
import io.kerf.faas.policy.Policy.Move;
import io.kerf.faas.schedule.Slot.Ending;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Folds and purges: when the policy's time has come, to keep headroom, and to keep each node under its cap. */
final class Keeper {
    private static final long SECOND = 1000;

    private final Policy policy;
    private final Effects effects;
    private final NavigableSet<Slot> reviews =
            new TreeSet<>(Comparator.<Slot>comparingLong(slot -> slot.reviewAt).thenComparingLong(slot -> slot.serial));

    /** Nodes that lack headroom, with nothing worth folding yet. */
    private final Set<Host> tight = new LinkedHashSet<>();

    private long tightCheckedAt;
    private boolean hostsExpected;

    Keeper(Policy policy, Effects effects) {
        this.policy = policy;
        this.effects = effects;
    }

    void expectHosts(boolean expected) {
        hostsExpected = expected;
    }

    boolean expectsHosts() {
        return hostsExpected;
    }

    void watch(Slot slot) {
        slot.reviewAt = slot.since + policy.patience(slot.pool.demand);
        reviews.add(slot);
    }

    void unwatch(Slot slot) {
        reviews.remove(slot);
        slot.host.dueToFold.remove(slot);
    }

    long nextDue() {
        long review = reviews.isEmpty() ? Long.MAX_VALUE : reviews.first().reviewAt;
        return tight.isEmpty() ? review : Math.min(review, tightCheckedAt + SECOND);
    }

    void tick(long now) {
        while (!reviews.isEmpty() && reviews.first().reviewAt <= now) {
            review(reviews.removeFirst(), now);
        }
        if (now >= tightCheckedAt + SECOND) {
            tightCheckedAt = now;
            List<Host> hosts = List.copyOf(tight);
            tight.clear();
            hosts.forEach(host -> tidy(host, now));
        }
    }

    /** Does what a node needs of its own accord, after the waiting requests have had their turn. */
    void tidy(Host host, long now) {
        if (host.lost) {
            return;
        }
        makeRoom(host, null, false, now);
        if (host.folding != null) {
            return;
        }
        if (host.leaving == 0 && host.memoryBytes() > host.capBytes) {
            stopLargestOverrun(host);
        } else if (!host.dueToFold.isEmpty()) {
            fold(host.dueToFold.getFirst());
        } else if (host.freeBytes() + host.leavingBytes < policy.headroom(host.capBytes, host.largestBytes)
                && !relieve(host, null, false, now)) {
            tight.add(host);
        }
    }

    /** Frees memory until all that is charged and claimed will fit, or until a fold must be waited for. */
    void makeRoom(Host host, @Nullable Slot spared, boolean insist, long now) {
        boolean relieved = true;
        while (relieved && host.folding == null && isShort(host)) {
            relieved = relieve(host, spared, true, now);
        }
        if (insist && host.folding != null && host.folding.isIdle() && !host.folding.equals(spared)) {
            host.folding.promised = true;
        }
    }

    void fold(Slot slot) {
        slot.host.dueToFold.remove(slot);
        slot.host.folding = slot;
        slot.folding = true;
        effects.fold(slot);
    }

    void purge(Slot slot, Ending ending) {
        if (slot.state != SandboxState.PURGED) {
            unwatch(slot);
            slot.ending = ending;
            slot.set(SandboxState.PURGED, slot.heldBytes, 0);
            effects.purge(slot);
        }
    }

    /** An eviction may also free a base, which is known only once it is done; so bases are waited for. */
    private static boolean isShort(Host host) {
        return host.freeBytes() + host.leavingBytes < 0 && (host.leaving == 0 || host.shared.bytes() == 0);
    }

    private void review(Slot slot, long now) {
        Move move = policy.review(slot, now);
        if (move == Move.PURGE) {
            purge(slot, Ending.EXPIRED);
            return;
        }
        if (move == Move.FOLD && !slot.folding) {
            slot.host.dueToFold.add(slot);
            tidy(slot.host, now);
        } else if (slot.foldable() || now - slot.since < policy.patience(slot.pool.demand)) {
            long patience = Math.max(SECOND, policy.patience(slot.pool.demand));
            slot.reviewAt = slot.since + patience > now ? slot.since + patience : now + patience;
            reviews.add(slot);
        }
    }

    private boolean relieve(Host host, @Nullable Slot spared, boolean urgent, long now) {
        List<Slot> idle = host.slots.stream()
                .filter(slot -> slot.isIdle() && !slot.equals(spared))
                .toList();
        boolean mayEvict = !hostsExpected || host.memoryBytes() - host.leavingBytes > host.capBytes;
        Optional<Policy.Relief<Slot>> relief =
                policy.relieve(idle, now, urgent).filter(chosen -> mayEvict || chosen.move() == Move.FOLD);
        relief.ifPresent(chosen -> {
            if (chosen.move() == Move.FOLD) {
                fold(chosen.sandbox());
            } else {
                purge(chosen.sandbox(), Ending.EVICTED);
            }
        });
        return relief.isPresent();
    }

    /** Nothing idle is left, so the call that is furthest past what was set aside for it gives way. */
    private void stopLargestOverrun(Host host) {
        host.slots.stream()
                .filter(slot -> slot.isBusy() && slot.heldBytes > slot.reservedBytes)
                .max(Comparator.comparingLong(slot -> slot.heldBytes - slot.reservedBytes))
                .ifPresent(slot -> purge(slot, Ending.OUTGREW));
    }
}
