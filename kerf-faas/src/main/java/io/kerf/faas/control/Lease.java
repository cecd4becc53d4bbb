package io.kerf.faas.control;

import io.kerf.faas.Action;
import io.kerf.faas.Agent;
import io.kerf.faas.FaasException;
import io.kerf.faas.FaasException.Kind;
import io.kerf.faas.Json;
import io.kerf.faas.schedule.Host;
import io.kerf.faas.schedule.Slot;
import io.kerf.faas.schedule.Ticket;
import io.kerf.fold.MemoryReport;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** One thread's hold on a sandbox, which ends with {@link #run} or {@link #load}. */
record Lease(Fleet fleet, Link link, Slot slot, Action action, boolean cold) {
    private static final class Claim extends Ticket {
        final CompletableFuture<Boolean> answered = new CompletableFuture<>();
        private final Fleet fleet;
        private final Action action;

        @Nullable
        Lease lease;

        Refusal refusal = Refusal.RETIRED;

        Claim(Fleet fleet, Fleet.Version version, boolean serves, Set<Host> avoided) {
            super(version.pool(), serves, avoided);
            this.fleet = fleet;
            action = version.action();
        }

        @Override
        protected void grant(Slot slot, boolean cold) {
            lease = new Lease(fleet, fleet.linkOf(slot), slot, action, cold);
            answered.complete(true);
        }

        @Override
        protected void refuse(Refusal why) {
            refusal = why;
            answered.complete(false);
        }
    }

    /** Waits its turn, for no longer than the scheduler allows. */
    static Lease acquire(Fleet fleet, String tenant, String name, boolean serves, Set<Host> avoided)
            throws FaasException {
        while (true) {
            Claim claim;
            synchronized (fleet) {
                claim = new Claim(fleet, fleet.current(tenant, name), serves, avoided);
                fleet.scheduler.submit(claim);
            }
            claim.answered.join();
            if (claim.lease != null) {
                return claim.lease;
            }
            switch (claim.refusal) {
                case QUEUE_FULL ->
                    throw new FaasException(
                            Kind.NO_ROOM, "too many requests already wait for room under " + caps(fleet));
                case WAITED_TOO_LONG ->
                    throw new FaasException(
                            Kind.NO_ROOM,
                            "no sandbox came free in time: the action's are still loading, or busy ones fill "
                                    + caps(fleet));
                case NO_NODE -> throw new FaasException(Kind.NO_ROOM, "no agent is connected to the controller");
                case RETIRED -> {}
            }
        }
    }

    /** Starts the sandbox, and leaves it idle. */
    void load() throws FaasException {
        try {
            MemoryReport memory = start();
            finish(memory, 0);
        } catch (FaasException | RuntimeException e) {
            giveUp(e);
            throw e;
        }
    }

    Agent.Reply run(Agent.Request request) throws FaasException {
        Agent.Reply reply;
        try {
            if (cold) {
                start();
            }
            reply = link.agent.run(slot.id(), request);
        } catch (FaasException | RuntimeException e) {
            giveUp(e);
            if (outgrew()) {
                throw new FaasException(Kind.SANDBOX_LOST, Fleet.outgrew(link));
            }
            throw e;
        }
        if (reply.reusable()) {
            finish(reply.memory(), reply.woken() ? Math.max(1, reply.wakeNanos()) / 1e6 : 0);
            return reply;
        }
        purge(Json.parseObject(reply.result(), "the error").path("error").asText());
        return outgrew() ? stopped(reply) : reply;
    }

    boolean failedToStart() {
        synchronized (fleet) {
            return cold && !slot.loaded();
        }
    }

    private MemoryReport start() throws FaasException {
        MemoryReport memory = link.agent.start(slot.id(), link.fit(action));
        synchronized (fleet) {
            fleet.scheduler.loaded(slot, memory.heldBytes());
        }
        return memory;
    }

    private void finish(MemoryReport memory, double wakeMillis) {
        synchronized (fleet) {
            fleet.scheduler.finished(slot, memory.heldBytes(), memory.warmBytes(), wakeMillis);
        }
    }

    private void giveUp(Exception cause) {
        String reason = String.valueOf(cause.getMessage());
        if (cause instanceof FaasException failure && failure.kind() == Kind.AGENT_LOST) {
            fleet.lose(link, slot.host(), reason);
        }
        purge(reason);
    }

    private void purge(String reason) {
        boolean ours;
        synchronized (fleet) {
            ours = fleet.scheduler.failed(slot);
        }
        if (ours) {
            fleet.purge(link, slot, reason);
        }
    }

    private boolean outgrew() {
        synchronized (fleet) {
            return slot.ending() == Slot.Ending.OUTGREW;
        }
    }

    private Agent.Reply stopped(Agent.Reply reply) {
        return new Agent.Reply(
                false, Json.error(Fleet.outgrew(link)), reply.logs(), reply.woken(), false, reply.memory(), true, 0);
    }

    private static String caps(Fleet fleet) {
        synchronized (fleet) {
            List<Link> links = List.copyOf(fleet.links.values());
            return links.size() == 1 ? Fleet.theCap(links.getFirst()) : "the nodes' memory caps";
        }
    }
}
