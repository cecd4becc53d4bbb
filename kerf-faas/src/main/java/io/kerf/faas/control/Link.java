package io.kerf.faas.control;

import io.kerf.faas.Action;
import io.kerf.faas.Agent;
import io.kerf.faas.schedule.Host;
import io.kerf.faas.schedule.Pool;
import io.kerf.faas.schedule.Scheduler.Sighting;
import io.kerf.fold.store.BasePool.BaseReport;
import java.util.List;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** An agent that has joined. Its changing fields are guarded by the {@link Fleet}. */
final class Link {
    final String name;
    final Agent agent;
    final int capMb;

    /** Held while the agent is asked for a report, so that an older one never overtakes a newer. */
    final Lock reporting = new ReentrantLock();

    /** Null while the agent does not answer. Each return gets a new one. */
    @Nullable
    Host host;

    boolean polling;
    int ticksSincePoll;

    Link(String name, Agent agent, int capMb) {
        this.name = name;
        this.agent = agent;
        this.capMb = capMb;
    }

    long capBytes() {
        return (long) capMb << 20;
    }

    /** The action as this node runs it. */
    Action fit(Action action) {
        return action.withMemoryAtMost(capMb);
    }

    Host.Shared shared() {
        return shared(agent.sharedBytes(), agent.bases());
    }

    static Host.Shared shared(long bytes, List<BaseReport> bases) {
        return new Host.Shared(
                bytes,
                bases.stream()
                        .collect(Collectors.toMap(
                                base -> new Pool.Name(
                                        base.owner().tenant(), base.owner().function()),
                                BaseReport::bytes,
                                Long::sum)));
    }

    static Sighting sighting(Agent.SandboxReport report) {
        return new Sighting(report.memory().heldBytes(), report.memory().warmBytes(), report.folded(), report.busy());
    }
}
