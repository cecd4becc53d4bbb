package io.kerf.faas.control;

import io.kerf.faas.Action;
import io.kerf.faas.Activation;
import io.kerf.faas.Agent;
import io.kerf.faas.FaasException;
import io.kerf.faas.FaasException.Kind;
import io.kerf.faas.FoldOutcome;
import io.kerf.faas.Json;
import io.kerf.faas.SandboxState;
import io.kerf.faas.Status;
import io.kerf.fold.MemoryReport;
import io.kerf.fold.store.PageCounts;
import java.io.IOException;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;

/** Serves requests from an agent's sandboxes. It has no thread of its own: somebody must call {@link #tick}. */
public final class Controller {
    /** The most sandboxes that one call of {@link #start} makes. */
    public static final int MAX_START = 1000;

    private final Agent agent;
    private final ActionStore actions;
    private final ControlSettings settings;
    private final InstantSource clock;
    private final Consumer<String> warnings;
    private final Roster roster;

    /** A fold uses every core, and a function's second sandbox should find the base that its first made. */
    private final Lock oneFoldAtATime = new ReentrantLock(true);

    public Controller(
            Agent agent,
            ActionStore actions,
            ControlSettings settings,
            InstantSource clock,
            Consumer<String> warnings) {
        this.agent = agent;
        this.actions = actions;
        this.settings = settings;
        this.clock = clock;
        this.warnings = warnings;
        roster = new Roster(settings, clock);
    }

    /** Adds or replaces an action. Calls that are under way finish on the old version. */
    public void deploy(Action action) throws IOException {
        actions.put(action);
        roster.forgetSizes(each -> !actions.isCurrent(each));
        purgeOutdated();
    }

    /** Calls an action with a JSON object. The action's own failures are in the activation, not thrown. */
    public Activation invoke(String tenant, String name, String arguments) throws FaasException {
        String id = UUID.randomUUID().toString().replace("-", "");
        long began = clock.millis();
        while (true) {
            Action action = actions.get(tenant, name);
            Roster.Use use = acquire(action, false);
            try {
                Agent.Reply reply =
                        serve(use, new Agent.Request(id, arguments, clock.millis() + action.timeoutMillis()));
                SandboxState start =
                        use.cold() ? SandboxState.COLD : reply.woken() ? SandboxState.DEDUP : SandboxState.WARM;
                return new Activation(id, start, reply.success(), reply.result(), reply.logs(), began, clock.millis());
            } catch (FaasException e) {
                String message = String.valueOf(e.getMessage());
                if (e.kind() == Kind.ACTION_FAILED) {
                    return new Activation(
                            id, SandboxState.COLD, false, Json.error(message), List.of(), began, clock.millis());
                }
                if (e.kind() != Kind.SANDBOX_LOST || use.cold()) {
                    throw e;
                }
                warnings.accept(describe(use.slot()) + ": " + message);
            }
        }
    }

    /** Starts {@code count} more sandboxes, and returns their IDs once all have loaded the action. */
    public List<String> start(String tenant, String name, int count) throws FaasException {
        if (count < 1 || count > MAX_START) {
            throw new FaasException(Kind.INVALID, "the count must be from 1 to " + MAX_START);
        }
        Action action = actions.get(tenant, name);
        var started = new ArrayList<Slot>();
        while (started.size() < count) {
            Slot slot = acquire(action, true).slot();
            try {
                roster.giveBack(slot, load(slot));
            } catch (FaasException | RuntimeException e) {
                purge(slot, String.valueOf(e.getMessage()));
                throw e;
            }
            started.add(slot);
            keepUnderCap();
            if (started.stream().anyMatch(each -> each.evicted)) {
                long left = started.stream().filter(each -> !each.evicted).count();
                throw new FaasException(
                        Kind.NO_ROOM, "only " + left + " of " + count + " sandboxes fit under " + theCap());
            }
        }
        return started.stream().map(slot -> slot.id).toList();
    }

    /** Folds every sandbox of the tenant that is idle. */
    public FoldOutcome foldAll(String tenant) {
        int folded = 0;
        var failures = new ArrayList<String>();
        for (Slot slot : roster.select(
                each -> each.state == SandboxState.WARM && each.action.tenant().equals(tenant))) {
            fold(slot).ifPresent(failures::add);
            folded += roster.stateOf(slot) == SandboxState.DEDUP ? 1 : 0;
        }
        return new FoldOutcome(folded, failures);
    }

    /** Clears away dead sandboxes, keeps to the cap, and folds those that have been idle long enough. */
    public void tick() {
        long moment = roster.moment();
        Map<String, Agent.SandboxReport> reports = agent.sandboxes();
        roster.refresh(reports, agent.sharedBytes(), moment);
        for (Slot slot : roster.select(Slot::isIdle)) {
            Agent.SandboxReport report = reports.get(slot.id);
            if (report != null && !report.alive() && roster.claim(slot)) {
                purge(slot, "it ended while idle");
            }
        }
        purgeOutdated();
        keepUnderCap();
        for (Slot slot : roster.dueToFold()) {
            if (roster.dueToFold().contains(slot)) {
                fold(slot).ifPresent(warnings);
            }
        }
    }

    public Status status(String tenant) {
        Map<String, Agent.SandboxReport> reports = agent.sandboxes();
        var sandboxes = new ArrayList<Status.Sandbox>();
        for (Slot slot : roster.select(each ->
                each.state != SandboxState.PURGED && each.action.tenant().equals(tenant))) {
            sandboxes.add(describe(slot, Optional.ofNullable(reports.get(slot.id))));
        }
        List<Status.Base> bases = agent.bases().stream()
                .filter(base -> base.owner().tenant().equals(tenant))
                .map(base -> new Status.Base(
                        base.id(), base.owner().function(), base.references(), base.bytes(), base.pages()))
                .toList();
        long held = reports.values().stream()
                .mapToLong(report -> report.memory().heldBytes())
                .sum();
        return new Status(sandboxes, bases, roster.purged(tenant), held + agent.sharedBytes(), settings.capBytes());
    }

    private Roster.Use acquire(Action action, boolean onlyNew) throws FaasException {
        Instant deadline = clock.instant().plus(settings.longestWait());
        while (true) {
            Roster.Step step = roster.next(action, onlyNew);
            if (step instanceof Roster.Use use) {
                return use;
            }
            if (!relieve(step)) {
                if (!clock.instant().isBefore(deadline)) {
                    throw new FaasException(
                            Kind.NO_ROOM, "no sandbox came free in time, and busy ones fill " + theCap());
                }
                awaitChange();
            }
        }
    }

    private Agent.Reply serve(Roster.Use use, Agent.Request request) throws FaasException {
        Slot slot = use.slot();
        Agent.Reply reply;
        try {
            if (use.cold()) {
                load(slot);
            }
            reply = agent.run(slot.id, request);
        } catch (FaasException | RuntimeException e) {
            purge(slot, String.valueOf(e.getMessage()));
            throw e;
        }
        if (!reply.reusable()) {
            purge(
                    slot,
                    Json.parseObject(reply.result(), "the error").path("error").asText());
        } else {
            roster.giveBack(slot, reply.memory());
            keepUnderCap();
        }
        return reply;
    }

    private MemoryReport load(Slot slot) throws FaasException {
        MemoryReport memory = agent.start(slot.id, slot.action.withMemoryAtMost(settings.capMb()));
        roster.started(slot, memory);
        return memory;
    }

    private void keepUnderCap() {
        boolean relieved = true;
        while (relieved) {
            relieved = roster.overCap().map(this::relieve).orElse(false);
        }
    }

    /** Carries out a step that frees memory; false if it is none. */
    private boolean relieve(Roster.Step step) {
        switch (step) {
            case Roster.Fold(Slot slot) -> fold(slot).ifPresent(warnings);
            case Roster.Evict(Slot slot) -> {
                slot.evicted = true;
                purge(slot, "evicted to keep under " + theCap());
            }
            case Roster.Use _, Roster.Wait _ -> {
                return false;
            }
        }
        return true;
    }

    /** Folds a sandbox if it is still warm and idle, and returns what went wrong. */
    private Optional<String> fold(Slot slot) {
        oneFoldAtATime.lock();
        try {
            Optional<Long> ticket = roster.beginFold(slot);
            if (ticket.isEmpty()) {
                return Optional.empty();
            }
            Optional<Agent.SandboxReport> report = Optional.empty();
            try {
                report = Optional.of(agent.fold(slot.id));
                return Optional.empty();
            } catch (FaasException e) {
                if (e.kind() != Kind.SANDBOX_LOST) {
                    return Optional.of(describe(slot) + ": " + e.getMessage());
                }
                if (roster.claim(slot)) {
                    purge(slot, String.valueOf(e.getMessage()));
                }
                return Optional.empty();
            } finally {
                roster.endFold(slot, ticket.get(), report, agent.sharedBytes());
            }
        } finally {
            oneFoldAtATime.unlock();
        }
    }

    private void purgeOutdated() {
        for (Slot slot : roster.select(each -> !actions.isCurrent(each.action))) {
            if (roster.claim(slot)) {
                purge(slot, "the action was replaced");
            }
        }
    }

    private void purge(Slot slot, String reason) {
        try {
            agent.purge(slot.id);
        } finally {
            roster.remove(slot, reason, agent.sharedBytes());
        }
    }

    private Status.Sandbox describe(Slot slot, Optional<Agent.SandboxReport> known) {
        SandboxState state = roster.stateOf(slot);
        if (known.isEmpty()) {
            return new Status.Sandbox(slot.id, slot.action.name(), state, 0, 0, 0, PageCounts.NONE);
        }
        MemoryReport memory = known.get().memory();
        if (known.get().folded()) {
            state = memory.madeBase() ? SandboxState.BASE : SandboxState.DEDUP;
        }
        return new Status.Sandbox(
                slot.id,
                slot.action.name(),
                state,
                known.get().pid(),
                memory.warmBytes(),
                memory.heldBytes(),
                memory.pages());
    }

    private void awaitChange() throws FaasException {
        try {
            roster.awaitChange();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new FaasException(Kind.PLATFORM_FAILED, "the node is shutting down");
        }
    }

    private String theCap() {
        return "the memory cap of " + settings.capMb() + " MB";
    }

    private static String describe(Slot slot) {
        return "sandbox " + slot.id + " of " + slot.action.name();
    }
}
