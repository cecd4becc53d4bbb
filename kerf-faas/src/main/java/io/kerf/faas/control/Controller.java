package io.kerf.faas.control;

import io.kerf.faas.Activation;
import io.kerf.faas.Agent;
import io.kerf.faas.FaasException;
import io.kerf.faas.FaasException.Kind;
import io.kerf.faas.FoldOutcome;
import io.kerf.faas.Json;
import io.kerf.faas.SandboxState;
import io.kerf.faas.Status;
import io.kerf.faas.schedule.Host;
import io.kerf.faas.schedule.Slot;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;

/** Serves requests from the sandboxes of its agents. Somebody must call {@link #tick} every {@link #TICK}. */
public final class Controller implements AutoCloseable {
    /** The most sandboxes that one call of {@link #start} makes. */
    public static final int MAX_START = 1000;

    public static final Duration TICK = Duration.ofMillis(50);

    /** How many new sandboxes a request tries. Old ones that prove dead do not count: there are only so many. */
    private static final int COLD_ATTEMPTS = 3;

    private final Duration longestWait;
    private final InstantSource clock;
    private final Consumer<String> warnings;
    private final Fleet fleet;
    private final Watch watch;
    private final Reports reports;

    public Controller(ActionStore actions, ControlSettings settings, InstantSource clock, Consumer<String> warnings) {
        longestWait = settings.longestWait();
        this.clock = clock;
        this.warnings = warnings;
        fleet = new Fleet(actions, settings, clock, warnings);
        watch = new Watch(fleet, actions);
        reports = new Reports(fleet);
    }

    /** Adds an agent, in place of any of that name, and adopts its sandboxes as soon as it answers. */
    public void join(String node, Agent agent, int capMb) {
        var link = new Link(node, agent, capMb);
        fleet.add(link);
        watch.poll(link);
    }

    public void leave(String node) {
        fleet.remove(node);
    }

    /** While agents of an earlier run are expected back, a sandbox is evicted only on a node that is over its cap. */
    public void expectAgents(boolean expected) {
        synchronized (fleet) {
            fleet.scheduler.expectHosts(expected);
        }
    }

    /** Purges the sandboxes of replaced and deleted actions. Calls that are under way finish on the old version. */
    public void actionsChanged() {
        fleet.retireOutdated();
    }

    /**
     * Calls an action with a JSON object, at most once. The action's own failures are in the activation, not thrown.
     */
    public Activation invoke(String tenant, String name, String arguments, String id) throws FaasException {
        long began = clock.millis();
        Set<Host> avoided = new HashSet<>();
        for (int coldAttempts = 0; ; ) {
            Lease lease = Lease.acquire(fleet, tenant, name, true, avoided);
            try {
                long deadline = clock.millis() + lease.action().timeoutMillis();
                Agent.Reply reply = lease.run(new Agent.Request(id, arguments, deadline));
                SandboxState start =
                        lease.cold() ? SandboxState.COLD : reply.woken() ? SandboxState.DEDUP : SandboxState.WARM;
                return new Activation(
                        id,
                        start,
                        reply.success(),
                        reply.result(),
                        reply.logs(),
                        began,
                        clock.millis(),
                        reply.crashed());
            } catch (FaasException e) {
                String message = String.valueOf(e.getMessage());
                if (e.kind() == Kind.ACTION_FAILED) {
                    return new Activation(
                            id, SandboxState.COLD, false, Json.error(message), List.of(), began, clock.millis(), true);
                }
                boolean spent = e.kind() == Kind.AGENT_LOST
                        ? clock.millis() - began > longestWait.toMillis()
                        : lease.cold() && ++coldAttempts == COLD_ATTEMPTS;
                if (spent || !mayRetry(lease, e, avoided)) {
                    throw e;
                }
                warnings.accept(Fleet.describe(lease.slot()) + ": " + message);
            }
        }
    }

    /** Starts {@code count} more sandboxes, and returns their IDs once all have loaded the action. */
    public List<String> start(String tenant, String name, int count) throws FaasException {
        if (count < 1 || count > MAX_START) {
            throw new FaasException(Kind.INVALID, "the count must be from 1 to " + MAX_START);
        }
        var started = new ArrayList<Lease>();
        Set<Host> avoided = new HashSet<>();
        for (int failures = 0; started.size() < count; ) {
            Lease lease = Lease.acquire(fleet, tenant, name, false, avoided);
            try {
                lease.load();
                started.add(lease);
            } catch (FaasException e) {
                if (++failures == COLD_ATTEMPTS || !mayRetry(lease, e, avoided)) {
                    throw e;
                }
            }
            requireNoneEvicted(started, count);
        }
        started.stream().map(Lease::link).distinct().forEach(watch::poll);
        return started.stream().map(lease -> lease.slot().id()).toList();
    }

    /** Folds every sandbox of the tenant that is idle, on all nodes at once. */
    public FoldOutcome foldAll(String tenant) {
        FoldOutcome outcome;
        List<Link> links;
        synchronized (fleet) {
            List<Slot> warm = fleet.scheduler.slotsOf(tenant).stream()
                    .filter(slot -> slot.state() == SandboxState.WARM)
                    .toList();
            links = warm.stream().map(fleet::linkOf).distinct().toList();
            warm.forEach(fleet.scheduler::requestFold);
            int folded = 0;
            for (Slot slot : warm) {
                fleet.waitWhile(() -> slot.state() != SandboxState.PURGED && fleet.scheduler.awaitsFold(slot));
                folded += slot.folded() ? 1 : 0;
            }
            outcome = new FoldOutcome(
                    folded,
                    warm.stream()
                            .map(fleet.foldFailures::get)
                            .filter(Objects::nonNull)
                            .toList());
        }
        links.forEach(watch::poll);
        return outcome;
    }

    /** Sets going whatever has fallen due. It waits for none of it. */
    public void tick() {
        synchronized (fleet) {
            fleet.scheduler.tick();
        }
        watch.tick();
    }

    public Status status(String tenant) {
        return reports.status(tenant);
    }

    public List<NodeUsage> nodes() {
        return reports.nodes();
    }

    /** Refuses the requests that wait. The agents keep their sandboxes for the next controller. */
    @Override
    public void close() {
        fleet.close();
    }

    /** Whether the action surely never saw the request, and another sandbox could do better. */
    private boolean mayRetry(Lease lease, FaasException failure, Set<Host> avoided) {
        if (failure.kind() == Kind.PLATFORM_FAILED && lease.failedToStart()) {
            avoided.add(lease.slot().host());
            return nodes().stream().filter(NodeUsage::reachable).count() > avoided.size();
        }
        return failure.kind() == Kind.SANDBOX_LOST || failure.kind() == Kind.AGENT_LOST;
    }

    private void requireNoneEvicted(List<Lease> started, int count) throws FaasException {
        synchronized (fleet) {
            long left = started.stream()
                    .filter(lease -> lease.slot().ending() != Slot.Ending.EVICTED)
                    .count();
            if (left < started.size()) {
                throw new FaasException(
                        Kind.NO_ROOM,
                        "only " + left + " of " + count + " sandboxes fit under "
                                + Fleet.theCap(started.getLast().link()));
            }
        }
    }
}
