package io.kerf.faas.cluster;

import io.kerf.remote.ops.AuditLog;
import io.kerf.remote.rpc.Address;
import io.kerf.remote.rpc.RefusedException;
import io.kerf.remote.rpc.RefusedException.Reason;
import io.kerf.remote.trust.Identity;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The agents that have been heard from lately. Silence is counted in sweeps and not in time, so that a controller which
 * was itself held up does not lose them all.
 */
final class Members implements AutoCloseable {
    private static final int SWEEPS_UNTIL_LOST = 10;

    private final Identity identity;
    private final Hub.Roll roll;
    private final Directory directory;
    private final AuditLog audit;
    private final Consumer<String> warnings;

    private final Map<String, Member> members = new ConcurrentHashMap<>();
    private final Set<String> expected = new HashSet<>();
    private int sweeps;

    private static final class Member {
        final Set<String> replacedRuns = new HashSet<>();
        String run = "";

        @Nullable
        RemoteAgent agent;

        int silentSweeps;
    }

    Members(Identity identity, Hub.Roll roll, Directory directory, AuditLog audit, Consumer<String> warnings) {
        this.identity = identity;
        this.roll = roll;
        this.directory = directory;
        this.audit = audit;
        this.warnings = warnings;
    }

    /** Tells the roll to expect these, until all have joined or been silent for as long as loses a member. */
    synchronized void expect(Set<String> names) {
        expected.addAll(names);
        roll.expectAgents(!expected.isEmpty());
    }

    /** Returns the bases whose fingerprints the agent should send. */
    List<Long> heard(String name, Address address, Calls.Hello hello) throws IOException {
        Member member = members.computeIfAbsent(name, _ -> new Member());
        RemoteAgent joining = null;
        List<Long> wanted;
        synchronized (member) {
            if (member.replacedRuns.contains(hello.run())) {
                throw new RefusedException(Reason.FORBIDDEN, "another agent has joined with the credential of " + name);
            }
            if (!member.run.equals(hello.run())) {
                member.replacedRuns.add(member.run);
                member.run = hello.run();
                drop(name, member);
            }
            member.silentSweeps = 0;
            if (member.agent == null) {
                joining = new RemoteAgent(name, hello.run(), address, identity);
                member.agent = joining;
            }
            wanted = directory.announce(name, address, hello.offers());
        }
        // Outside the lock, since a join waits for the agent's first report.
        if (joining != null) {
            audit.record("join", "agent", name, "address", address);
            roll.join(name, joining, hello.capMb());
            stopExpecting(name::equals);
        }
        return wanted;
    }

    /** Call it every second. */
    void sweep() {
        if (++sweeps > SWEEPS_UNTIL_LOST) {
            stopExpecting(_ -> true);
        }
        members.forEach((name, member) -> {
            synchronized (member) {
                if (member.agent != null && ++member.silentSweeps > SWEEPS_UNTIL_LOST) {
                    warnings.accept("agent " + name + " has been silent for " + SWEEPS_UNTIL_LOST + " s");
                    drop(name, member);
                }
            }
        });
    }

    @Override
    public void close() {
        for (Member member : members.values()) {
            synchronized (member) {
                if (member.agent != null) {
                    member.agent.close();
                }
            }
        }
    }

    private synchronized void stopExpecting(Predicate<String> names) {
        if (expected.removeIf(names) && expected.isEmpty()) {
            roll.expectAgents(false);
        }
    }

    private void drop(String name, Member member) {
        if (member.agent != null) {
            roll.leave(name);
            member.agent.close();
            member.agent = null;
            directory.forget(name);
            audit.record("leave", "agent", name);
        }
    }
}
