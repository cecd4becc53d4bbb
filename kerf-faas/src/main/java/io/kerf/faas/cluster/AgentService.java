package io.kerf.faas.cluster;

import io.kerf.faas.Agent;
import io.kerf.faas.FaasException;
import io.kerf.remote.rpc.Method;
import io.kerf.remote.rpc.RefusedException;
import io.kerf.remote.rpc.Route;
import java.util.List;

/** Serves this machine's agent to the controller, and to nobody else. */
final class AgentService {
    private final String run;
    private final Agent agent;

    @FunctionalInterface
    private interface Work<T> {
        T run() throws FaasException;
    }

    AgentService(String run, Agent agent) {
        this.run = run;
        this.agent = agent;
    }

    List<Route<?, ?>> routes() {
        return List.of(
                route(Calls.START, (_, it) -> attempt(() -> agent.start(it.sandbox(), it.action()))),
                route(Calls.RUN, (_, it) -> attempt(() -> agent.run(it.sandbox(), it.request()))),
                route(Calls.FOLD, (_, sandbox) -> new Calls.Folded(attempt(() -> agent.fold(sandbox)), report())),
                route(Calls.PURGE, (_, sandbox) -> {
                    agent.purge(sandbox);
                    return report();
                }),
                route(Calls.REPORT, (_, meant) -> {
                    if (!meant.equals(run)) {
                        throw new RefusedException(RefusedException.Reason.MISSING, "another process has its address");
                    }
                    return report();
                }));
    }

    private Agent.Report report() {
        return new Agent.Report(agent.sandboxes(), agent.bases(), agent.sharedBytes());
    }

    private static <Q, R> Route<Q, R> route(Method<Q, R> method, Route.Handler<Q, R> handler) {
        return new Route<>(method, (caller, request) -> {
            caller.as(Calls.CONTROLLER);
            return handler.handle(caller, request);
        });
    }

    private static <T> Calls.Outcome<T> attempt(Work<T> work) {
        try {
            return new Calls.Outcome<>(work.run(), null, "");
        } catch (FaasException e) {
            return new Calls.Outcome<>(null, e.kind(), String.valueOf(e.getMessage()));
        }
    }
}
