package io.kerf.faas.sim;

import io.kerf.faas.SandboxState;
import io.kerf.faas.control.ControlSettings;
import io.kerf.faas.schedule.Effects;
import io.kerf.faas.schedule.Host;
import io.kerf.faas.schedule.Pool;
import io.kerf.faas.schedule.Scheduler;
import io.kerf.faas.schedule.Slot;
import io.kerf.faas.schedule.Ticket;
import io.kerf.faas.sim.SimulatedNode.Sandbox;
import io.kerf.faas.trace.Cost;
import io.kerf.faas.trace.Outcome;
import io.kerf.faas.trace.Profile;
import io.kerf.faas.trace.Recorder;
import io.kerf.faas.trace.Trace;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** Plays the agents' part for the scheduler. Every node has all the processors that it needs. */
public final class Simulator {
    public static final int MAX_NODES = 10_000;

    private static final double PURGE_MILLIS = 20;
    private static final double POLL_MILLIS = 1001;

    private final Agenda agenda = new Agenda();
    private final Map<Host, SimulatedNode> nodes = new HashMap<>();
    private final Trace trace;
    private final List<Profile> profiles;
    private final ControlSettings settings;
    private final Recorder recorder;
    private final Ledger ledger;
    private final Scheduler scheduler;
    private final List<Pool> pools;
    private final boolean[] measured;
    private int underWay;

    /** The cluster to simulate. */
    public record Cluster(ControlSettings control, int nodes, int dedupPerBase) {
        public Cluster {
            if (nodes < 1 || nodes > MAX_NODES) {
                throw new IllegalArgumentException("--nodes must be from 1 to " + MAX_NODES);
            }
        }
    }

    /**
     * What the nodes did, beyond what a caller sees.
     *
     * @param publishedBytes the pages of all bases that were made, at their full size
     * @param peakIndexedBytes the most pages of bases that the registry held at once, at their full size
     */
    public record Work(
            long firstFolds,
            long evictions,
            long basesMade,
            long basesRetired,
            long publishedBytes,
            long peakIndexedBytes,
            long fullestNodeBytes) {}

    public record Result(Outcome outcome, Work work) {}

    /** {@code profiles} has the costs of each of the trace's functions. */
    public static Result run(Trace trace, List<Profile> profiles, Cluster cluster) {
        return new Simulator(trace, profiles, cluster).play();
    }

    private Simulator(Trace trace, List<Profile> profiles, Cluster cluster) {
        this.trace = trace;
        this.profiles = profiles;
        settings = cluster.control();
        recorder = new Recorder(trace);
        ledger = new Ledger(agenda, recorder);
        scheduler = new Scheduler(settings.policy(), settings.limits(), agenda, new Agents(), Long::toString);
        for (int i = 1; i <= cluster.nodes(); i++) {
            nodes.put(
                    scheduler.addHost("node" + i, settings.capBytes()),
                    new SimulatedNode(ledger, cluster.dedupPerBase()));
        }
        pools = trace.functions().stream()
                .map(each -> scheduler.newPool(new Pool.Name(each.tenant(), each.name()), (long) each.limitMb() << 20))
                .toList();
        measured = new boolean[pools.size()];
    }

    private Result play() {
        double span = Recorder.spanOf(trace);
        for (int call = 0; ; ) {
            double arrival = call < trace.calls() ? (double) trace.timeOf(call) : Double.POSITIVE_INFINITY;
            double due = (double) scheduler.nextDue();
            double next = Math.min(agenda.next(), Math.min(arrival, due));
            if (call == trace.calls() && underWay == 0 && next > span) {
                return new Result(recorder.finish(settings.policy().name().label()), ledger.work());
            }
            agenda.advanceTo(next);
            if (next == agenda.next()) {
                agenda.runNext();
            } else if (next == due) {
                scheduler.tick();
            } else {
                arrive(trace.functionOf(call++));
            }
        }
    }

    private void arrive(int function) {
        if (profiles.get(function).bytes(Cost.WARM_MB) > settings.capBytes()) {
            recorder.failed();
        } else {
            underWay++;
            scheduler.submit(new Request(function));
        }
    }

    private SimulatedNode nodeOf(Slot slot) {
        return Objects.requireNonNull(nodes.get(slot.host()));
    }

    private final class Request extends Ticket {
        private final int function;
        private final Profile profile;
        private final double arrival = agenda.now();

        Request(int function) {
            super(pools.get(function), true, Set.of());
            this.function = function;
            profile = profiles.get(function);
        }

        @Override
        protected void grant(Slot slot, boolean cold) {
            SimulatedNode node = nodeOf(slot);
            if (cold) {
                Sandbox sandbox = node.add(slot, profile);
                agenda.after(profile.get(Cost.COLD_MS), () -> {
                    node.resize(sandbox, profile.bytes(Cost.WARM_MB));
                    scheduler.loaded(slot, sandbox.bytes);
                    serve(slot, sandbox, SandboxState.COLD, 0);
                });
                return;
            }
            Sandbox sandbox = node.get(slot);
            if (sandbox.callOffFold != null) {
                agenda.after(0, sandbox.callOffFold);
            }
            if (sandbox.folded) {
                serve(slot, sandbox, SandboxState.DEDUP, node.wake(sandbox));
            } else {
                serve(slot, sandbox, SandboxState.WARM, 0);
            }
        }

        @Override
        protected void refuse(Refusal why) {
            underWay--;
            recorder.refused();
        }

        private void serve(Slot slot, Sandbox sandbox, SandboxState start, double wakeMillis) {
            double run = profile.get(Cost.RUN_MS);
            if (!measured[function] && run > POLL_MILLIS) {
                // Only a function's first calls have anything to show between their start and their end.
                SimulatedNode node = nodeOf(slot);
                agenda.after(
                        POLL_MILLIS,
                        () -> scheduler.observe(slot.host(), scheduler.moment(), node.sightings(), node.shared()));
            }
            agenda.after(wakeMillis + run, () -> {
                underWay--;
                measured[function] = true;
                if (slot.state() == SandboxState.PURGED) {
                    recorder.failed();
                } else {
                    recorder.served(start, arrival, agenda.now() - arrival, run);
                }
                scheduler.finished(slot, sandbox.bytes, profile.bytes(Cost.WARM_MB), wakeMillis);
            });
        }
    }

    private final class Agents implements Effects {
        @Override
        public void fold(Slot slot) {
            SimulatedNode node = nodeOf(slot);
            Sandbox sandbox = node.get(slot);
            long began = scheduler.moment();
            Runnable end = new Runnable() {
                @Override
                public void run() {
                    if (equals(sandbox.callOffFold)) {
                        sandbox.callOffFold = null;
                        if (slot.state() == SandboxState.WARM && slot.lastUse() <= began) {
                            node.fold(slot);
                        }
                        scheduler.folded(slot, began, sandbox.sighting(), node.shared());
                    }
                }
            };
            sandbox.callOffFold = end;
            agenda.after(sandbox.profile.get(sandbox.base == null ? Cost.FIRST_FOLD_MS : Cost.FOLD_MS), end);
        }

        @Override
        public void purge(Slot slot) {
            if (slot.ending() == Slot.Ending.EVICTED) {
                ledger.evicted();
            }
            agenda.after(PURGE_MILLIS, () -> {
                nodeOf(slot).remove(slot);
                scheduler.purged(slot, nodeOf(slot).shared());
            });
        }
    }
}
