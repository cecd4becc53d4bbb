package io.kerf.faas.control;

import io.kerf.faas.Action;
import io.kerf.faas.Agent;
import io.kerf.faas.SandboxState;
import io.kerf.faas.Status;
import io.kerf.fold.MemoryReport;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** The sandboxes of a node and the memory that they take. It decides, and leaves all doing to the controller. */
final class Roster {
    private static final int PURGES_REMEMBERED = 20;
    private static final int STARTS_AT_ONCE = 4;
    private static final Comparator<Slot> BY_LAST_USE = Comparator.comparingLong(slot -> slot.lastUse);

    private final ControlSettings settings;
    private final InstantSource clock;
    private final List<Slot> slots = new ArrayList<>();
    private final Map<Action, Long> largestSeen = new HashMap<>();
    private final Deque<Map.Entry<String, Status.Purged>> purged = new ArrayDeque<>();
    private long sharedBytes;
    private long lastId;
    private long uses;

    /** The next thing to do for a request. */
    sealed interface Step {}

    /** The slot is the caller's, to start if {@code cold} and to run. */
    record Use(Slot slot, boolean cold) implements Step {}

    record Fold(Slot slot) implements Step {}

    record Evict(Slot slot) implements Step {}

    record Wait() implements Step {}

    Roster(ControlSettings settings, InstantSource clock) {
        this.settings = settings;
        this.clock = clock;
    }

    /** A warm sandbox, else a folded one, else a new one; or first the step that makes room for it. */
    synchronized Step next(Action action, boolean onlyNew) {
        // Taking the latest used lets the others grow idle.
        Optional<Slot> idle = slots.stream()
                .filter(slot -> !onlyNew && slot.isIdle() && slot.action.equals(action))
                .max(Comparator.<Slot, Boolean>comparing(slot -> slot.state == SandboxState.WARM)
                        .thenComparing(slot -> !slot.folding)
                        .thenComparing(BY_LAST_USE));
        if (idle.isEmpty() && starting(action) >= STARTS_AT_ONCE) {
            return new Wait();
        }
        long held = idle.map(slot -> slot.bytes).orElse(0L);
        boolean warm = idle.filter(slot -> slot.state == SandboxState.WARM).isPresent();
        long expected = warm ? held : Math.max(held, expectedBytes(action));
        if (!warm && usedBytes() - held + expected > settings.capBytes()) {
            Optional<Step> relief = relief(slot -> !idle.equals(Optional.of(slot)));
            if (relief.isPresent()) {
                return relief.get();
            }
            if (slots.size() > (idle.isPresent() ? 1 : 0)) {
                return new Wait();
            }
        }
        Slot slot = idle.orElseGet(() -> new Slot(Long.toString(++lastId), action));
        if (idle.isEmpty()) {
            slots.add(slot);
        } else {
            slot.state = SandboxState.RUNNING;
        }
        slot.bytes = expected;
        slot.lastUse = ++uses;
        return new Use(slot, idle.isEmpty());
    }

    /** The step that brings the node back under its cap, if it is over and has an idle sandbox. */
    synchronized Optional<Step> overCap() {
        return usedBytes() > settings.capBytes() ? relief(_ -> true) : Optional.empty();
    }

    synchronized void started(Slot slot, MemoryReport memory) {
        measured(slot, memory);
        slot.state = SandboxState.RUNNING;
        notifyAll();
    }

    synchronized void giveBack(Slot slot, MemoryReport memory) {
        measured(slot, memory);
        slot.state = SandboxState.WARM;
        slot.idleSince = clock.instant();
        slot.lastUse = ++uses;
        slot.foldFailed = false;
        notifyAll();
    }

    synchronized List<Slot> select(Predicate<Slot> wanted) {
        return slots.stream().filter(wanted).toList();
    }

    synchronized List<Slot> dueToFold() {
        Instant now = clock.instant();
        return select(slot -> slot.state == SandboxState.WARM
                && Duration.between(slot.idleSince, now).compareTo(settings.idleTime()) >= 0
                && !slot.foldFailed);
    }

    /** Returns a ticket for {@link #endFold}, or nothing if the sandbox is not warm and idle. */
    synchronized Optional<Long> beginFold(Slot slot) {
        slot.folding = slot.state == SandboxState.WARM;
        return slot.folding ? Optional.of(slot.lastUse) : Optional.empty();
    }

    /** Takes the agent's word, unless a request has had the sandbox since. No report means that the fold failed. */
    synchronized void endFold(Slot slot, long ticket, Optional<Agent.SandboxReport> report, long shared) {
        slot.folding = false;
        sharedBytes = shared;
        if (slot.lastUse == ticket && slot.state == SandboxState.WARM) {
            slot.foldFailed = report.isEmpty();
            report.filter(Agent.SandboxReport::folded).ifPresent(folded -> {
                slot.state = SandboxState.DEDUP;
                slot.bytes = folded.memory().heldBytes();
            });
        }
        notifyAll();
    }

    /** Claims an idle sandbox for purging; false if somebody else has it. */
    synchronized boolean claim(Slot slot) {
        boolean idle = slot.isIdle();
        if (idle) {
            slot.state = SandboxState.PURGED;
        }
        return idle;
    }

    synchronized void remove(Slot slot, String reason, long shared) {
        slot.state = SandboxState.PURGED;
        slots.remove(slot);
        sharedBytes = shared;
        purged.addLast(Map.entry(slot.action.tenant(), new Status.Purged(slot.id, slot.action.name(), reason)));
        if (purged.size() > PURGES_REMEMBERED) {
            purged.removeFirst();
        }
        notifyAll();
    }

    /** A moment to pass to {@link #refresh}, taken before the agent is asked. */
    synchronized long moment() {
        return uses;
    }

    /** Takes in the present size of sandboxes that nobody has taken or given back since {@code moment}. */
    synchronized void refresh(Map<String, Agent.SandboxReport> reports, long shared, long moment) {
        sharedBytes = shared;
        for (Slot slot : slots) {
            Agent.SandboxReport report = reports.get(slot.id);
            if (report == null || slot.folding || slot.lastUse > moment) {
                continue;
            }
            if (slot.state == SandboxState.WARM) {
                slot.bytes = report.memory().heldBytes();
            } else if (slot.state == SandboxState.COLD || slot.state == SandboxState.RUNNING) {
                slot.bytes = Math.max(slot.bytes, report.memory().heldBytes());
            }
        }
    }

    synchronized void forgetSizes(Predicate<Action> outdated) {
        largestSeen.keySet().removeIf(outdated);
    }

    /** Waits for any change, but not for long: the caller looks again either way. */
    @SuppressWarnings("WaitNotInLoop")
    synchronized void awaitChange() throws InterruptedException {
        wait(50);
    }

    synchronized List<Status.Purged> purged(String tenant) {
        return purged.stream()
                .filter(entry -> entry.getKey().equals(tenant))
                .map(Map.Entry::getValue)
                .toList();
    }

    synchronized SandboxState stateOf(Slot slot) {
        return slot.state;
    }

    /** Folding comes before evicting, and the longest unused goes first. */
    private Optional<Step> relief(Predicate<Slot> allowed) {
        Optional<Slot> warm = idle(allowed)
                .filter(slot -> slot.state == SandboxState.WARM && !slot.foldFailed)
                .min(BY_LAST_USE);
        if (warm.isPresent()) {
            return Optional.of(new Fold(warm.get()));
        }
        if (slots.stream().anyMatch(slot -> slot.state == SandboxState.PURGED)) {
            return Optional.of(new Wait());
        }
        return idle(allowed).min(BY_LAST_USE).filter(this::claim).map(Evict::new);
    }

    private Stream<Slot> idle(Predicate<Slot> allowed) {
        return slots.stream().filter(Slot::isIdle).filter(allowed);
    }

    private long starting(Action action) {
        return slots.stream()
                .filter(slot -> slot.state == SandboxState.COLD && slot.action.equals(action))
                .count();
    }

    /** Until one has been measured, its limit; but one unknown action does not clear more than half the node. */
    private long expectedBytes(Action action) {
        return largestSeen.getOrDefault(action, Math.min(action.memoryBytes(), settings.capBytes() / 2));
    }

    private void measured(Slot slot, MemoryReport memory) {
        slot.bytes = memory.heldBytes();
        largestSeen.merge(slot.action, memory.warmBytes(), Math::max);
    }

    private long usedBytes() {
        return sharedBytes + slots.stream().mapToLong(slot -> slot.bytes).sum();
    }
}
