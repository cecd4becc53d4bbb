package io.kerf.faas.cluster;

import io.kerf.faas.Action;
import io.kerf.faas.Agent;
import io.kerf.faas.FaasException;
import io.kerf.faas.FaasException.Kind;
import io.kerf.faas.Json;
import io.kerf.fold.MemoryReport;
import io.kerf.fold.store.BasePool;
import io.kerf.fold.store.PageCounts;
import io.kerf.remote.rpc.Address;
import io.kerf.remote.rpc.Method;
import io.kerf.remote.rpc.RefusedException;
import io.kerf.remote.rpc.RpcClient;
import io.kerf.remote.rpc.UnreachableException;
import io.kerf.remote.trust.Identity;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** An agent in another process. No call is ever repeated, and closing ends those that are under way. */
final class RemoteAgent implements Agent, AutoCloseable {
    private static final Duration QUICK = Duration.ofSeconds(5);

    /** Agents enforce actions' time limits, and a silent agent is closed. This is for whatever remains. */
    private static final Duration SLACK = Duration.ofMinutes(2);

    private static final MemoryReport NO_MEMORY = new MemoryReport(0, 0, 0, PageCounts.NONE, 0, false);

    private final String name;
    private final String run;
    private final RpcClient client;
    private final Set<String> unpurged = ConcurrentHashMap.newKeySet();
    private volatile Report last = new Report(Map.of(), List.of(), 0);
    private volatile boolean closed;

    RemoteAgent(String name, String run, Address address, Identity controller) throws IOException {
        this.name = name;
        this.run = run;
        client = new RpcClient(new RpcClient.Target(address, Calls.AGENT, controller.pin()), controller, Duration.ZERO);
    }

    @Override
    public MemoryReport start(String sandbox, Action action) throws FaasException {
        return valueOf(call(Calls.START, new Calls.Start(sandbox, action), SLACK.plusMillis(action.timeoutMillis())));
    }

    @Override
    public Reply run(String sandbox, Request request) throws FaasException {
        if (closed) {
            throw new FaasException(Kind.AGENT_LOST, "agent " + name + " is gone");
        }
        long left = Math.max(0, request.deadlineEpochMillis() - System.currentTimeMillis());
        try {
            return valueOf(client.callOnce(Calls.RUN, new Calls.Run(sandbox, request), SLACK.plusMillis(left)));
        } catch (IOException e) {
            if (wasNeverServed(e)) {
                throw lost(e);
            }
            String error = "agent " + name + " was lost during the call, so the action may have run";
            return new Reply(false, Json.error(error), List.of(), false, false, NO_MEMORY);
        }
    }

    @Override
    public SandboxReport fold(String sandbox) throws FaasException {
        Calls.Folded folded = call(Calls.FOLD, sandbox, SLACK);
        last = folded.node();
        return valueOf(folded.outcome());
    }

    /** If the agent cannot be told now, it is told before its next report. */
    @Override
    public void purge(String sandbox) {
        try {
            last = call(Calls.PURGE, sandbox, QUICK);
        } catch (FaasException e) {
            unpurged.add(sandbox);
        }
    }

    @Override
    public Report report() throws FaasException {
        for (String sandbox : List.copyOf(unpurged)) {
            call(Calls.PURGE, sandbox, QUICK);
            unpurged.remove(sandbox);
        }
        Report report = call(Calls.REPORT, run, QUICK);
        last = report;
        return report;
    }

    @Override
    public Map<String, SandboxReport> sandboxes() {
        return last.sandboxes();
    }

    @Override
    public List<BasePool.BaseReport> bases() {
        return last.bases();
    }

    @Override
    public long sharedBytes() {
        return last.sharedBytes();
    }

    @Override
    public void close() {
        closed = true;
        client.close();
    }

    private <Q, R> R call(Method<Q, R> method, Q request, Duration deadline) throws FaasException {
        try {
            return client.callOnce(method, request, deadline);
        } catch (IOException e) {
            throw lost(e);
        }
    }

    private FaasException lost(IOException cause) {
        return new FaasException(Kind.AGENT_LOST, "agent " + name + " is lost: " + cause.getMessage());
    }

    private static boolean wasNeverServed(IOException failure) {
        return switch (failure) {
            case UnreachableException unreachable -> unreachable.neverSent();
            case RefusedException refusal -> refusal.reason() != RefusedException.Reason.FAILED;
            default -> false;
        };
    }

    private static <T> T valueOf(Calls.Outcome<T> outcome) throws FaasException {
        T value = outcome.value();
        if (value == null) {
            throw new FaasException(
                    outcome.failure() == null ? Kind.PLATFORM_FAILED : outcome.failure(), outcome.message());
        }
        return value;
    }
}
