package io.kerf.faas.control;

import io.kerf.faas.Action;
import io.kerf.faas.Agent;
import io.kerf.faas.FaasException;
import io.kerf.faas.FaasException.Kind;
import io.kerf.faas.SandboxState;
import io.kerf.faas.Status;
import io.kerf.faas.schedule.Effects;
import io.kerf.faas.schedule.Host;
import io.kerf.faas.schedule.Pool;
import io.kerf.faas.schedule.Scheduler;
import io.kerf.faas.schedule.Scheduler.Sighting;
import io.kerf.faas.schedule.Slot;
import io.kerf.text.Failures;
import java.security.SecureRandom;
import java.time.InstantSource;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.WeakHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The scheduler joined to real agents. Its monitor guards the scheduler and all that belongs to it, and is never held
 * while an agent is called.
 */
final class Fleet implements Effects {
    private static final int PURGES_REMEMBERED = 20;

    final Scheduler scheduler;
    final Map<String, Link> links = new TreeMap<>();

    /** Why a sandbox's last fold failed. */
    final Map<Slot, String> foldFailures = new WeakHashMap<>();

    private final ActionStore actions;
    private final Consumer<String> warnings;
    private final Map<Pool.Name, Version> versions = new HashMap<>();
    private final Map<String, Deque<Status.Purged>> purged = new HashMap<>();

    /** Folds and purges wait in system calls, which would pin virtual threads. */
    private final ExecutorService chores = Executors.newCachedThreadPool(
            Thread.ofPlatform().name("kerf-chore-", 1).daemon().factory());

    private boolean closed;

    record Version(Action action, Pool pool) {}

    Fleet(ActionStore actions, ControlSettings settings, InstantSource clock, Consumer<String> warnings) {
        this.actions = actions;
        this.warnings = warnings;
        // Agents keep their sandboxes when the controller restarts, so no two runs may name them alike.
        String run = HexFormat.of().toHexDigits(new SecureRandom().nextInt());
        scheduler = new Scheduler(settings.policy(), settings.limits(), clock, this, serial -> run + "-" + serial);
    }

    synchronized Version current(String tenant, String name) throws FaasException {
        if (closed) {
            throw new FaasException(Kind.PLATFORM_FAILED, "the platform is shutting down");
        }
        Action action = actions.get(tenant, name);
        var key = new Pool.Name(tenant, name);
        Version known = versions.get(key);
        if (known != null && !known.action.equals(action)) {
            scheduler.retire(known.pool);
            known = null;
        }
        // Holding the very same object keeps the next comparison from reading the code.
        var version = new Version(action, known == null ? scheduler.newPool(key, action.memoryBytes()) : known.pool);
        versions.put(key, version);
        return version;
    }

    /** Returns once their idle sandboxes are gone. */
    synchronized void retireOutdated() {
        var leaving = new ArrayList<Slot>();
        for (Version version : List.copyOf(versions.values())) {
            if (!actions.isCurrent(version.action)) {
                versions.remove(version.pool.name());
                leaving.addAll(scheduler.retire(version.pool));
            }
        }
        leaving.forEach(slot -> waitWhile(slot::isLeaving));
    }

    /** Waits for the end of a fold or a purge, or for the loss of its node. */
    synchronized void waitWhile(BooleanSupplier condition) {
        try {
            while (condition.getAsBoolean()) {
                wait(Controller.TICK.toMillis());
            }
        } catch (InterruptedException stopping) {
            Thread.currentThread().interrupt();
        }
    }

    synchronized void add(Link link) {
        remove(link.name);
        if (!closed) {
            links.put(link.name, link);
        }
    }

    synchronized void remove(String node) {
        Link link = links.remove(node);
        if (link != null) {
            disconnect(link);
        }
    }

    /** Stops using an agent until it answers again. News of an earlier loss is ignored. */
    synchronized void lose(Link link, @Nullable Host host, String reason) {
        if (host != null && host.equals(link.host)) {
            warnings.accept("node " + link.name + " is lost: " + reason);
            disconnect(link);
        }
    }

    Link linkOf(Slot slot) {
        return Objects.requireNonNull(links.get(slot.host().name()));
    }

    @Override
    public void fold(Slot slot) {
        Link link = linkOf(slot);
        long began = scheduler.moment();
        foldFailures.remove(slot);
        chores.execute(() -> fold(link, slot, began));
    }

    @Override
    public void purge(Slot slot) {
        Link link = linkOf(slot);
        String reason = switch (slot.ending()) {
            case DIED, FAILED -> "it ended while idle";
            case EXPIRED -> "its keep-alive ran out";
            case EVICTED -> "evicted to keep under " + theCap(link);
            case OUTGREW -> outgrew(link);
            case RETIRED -> "the action was replaced or deleted";
        };
        chores.execute(() -> purge(link, slot, reason));
    }

    /** Removes a sandbox that the scheduler has given up. If the agent misses this, a later poll finds a stray. */
    void purge(Link link, Slot slot, String reason) {
        Host.Shared shared = Host.Shared.NONE;
        try {
            link.agent.purge(slot.id());
            shared = link.shared();
        } catch (RuntimeException e) {
            lose(link, slot.host(), Failures.describe(e));
        }
        synchronized (this) {
            remember(slot, reason);
            scheduler.purged(slot, shared);
            notifyAll();
        }
    }

    synchronized List<Status.Purged> purged(String tenant) {
        return List.copyOf(purged.getOrDefault(tenant, new ArrayDeque<>()));
    }

    /** Refuses whoever waits, and leaves the agents their sandboxes. */
    synchronized void close() {
        closed = true;
        List.copyOf(links.keySet()).forEach(this::remove);
        versions.values().forEach(version -> scheduler.retire(version.pool));
        chores.shutdown();
    }

    static String theCap(Link link) {
        return "the memory cap of " + link.capMb + " MB";
    }

    static String outgrew(Link link) {
        return "the call was stopped to keep under " + theCap(link)
                + ": it took more than the action had before, and nothing idle was left to make room";
    }

    static String describe(Slot slot) {
        return "sandbox " + slot.id() + " of " + slot.pool().name().function();
    }

    private void disconnect(Link link) {
        Host host = link.host;
        link.host = null;
        if (host != null) {
            host.slots().stream()
                    .filter(slot -> slot.state() != SandboxState.PURGED)
                    .forEach(slot -> remember(slot, "its node " + link.name + " was lost"));
            scheduler.removeHost(host);
            notifyAll();
        }
    }

    private void fold(Link link, Slot slot, long began) {
        Sighting seen = null;
        String failure = null;
        Host.Shared shared = Host.Shared.NONE;
        try {
            try {
                Agent.SandboxReport report = link.agent.fold(slot.id());
                seen = Link.sighting(report);
            } catch (FaasException e) {
                failure = describe(slot) + ": " + e.getMessage();
                if (e.kind() == Kind.AGENT_LOST) {
                    lose(link, slot.host(), String.valueOf(e.getMessage()));
                } else if (e.kind() != Kind.SANDBOX_LOST) {
                    warnings.accept(failure);
                }
            }
            shared = link.shared();
        } catch (RuntimeException e) {
            failure = describe(slot) + ": " + Failures.describe(e);
            lose(link, slot.host(), failure);
        } finally {
            synchronized (this) {
                if (failure != null) {
                    foldFailures.put(slot, failure);
                }
                scheduler.folded(slot, began, seen, shared);
                notifyAll();
            }
        }
    }

    private void remember(Slot slot, String reason) {
        Pool.Name name = slot.pool().name();
        Deque<Status.Purged> latest = purged.computeIfAbsent(name.tenant(), _ -> new ArrayDeque<>());
        latest.addLast(new Status.Purged(slot.id(), name.function(), reason));
        if (latest.size() > PURGES_REMEMBERED) {
            latest.removeFirst();
        }
    }
}
