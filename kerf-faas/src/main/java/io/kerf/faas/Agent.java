package io.kerf.faas;

import io.kerf.fold.MemoryReport;
import io.kerf.fold.store.BasePool;
import java.util.List;
import java.util.Map;

/**
 * The sandboxes of one node. It does as it is told: every decision is the controller's. Only plain values cross this
 * interface, and it is safe for concurrent use.
 */
public interface Agent {
    /** One call of an action; {@code arguments} is a JSON object. */
    record Request(String activation, String arguments, long deadlineEpochMillis) {}

    /**
     * How a call ended.
     *
     * @param result a JSON object, which has an {@code error} unless {@code success}
     * @param woken whether the sandbox was folded when the request came
     * @param reusable false if the sandbox must be purged
     */
    record Reply(
            boolean success, String result, List<String> logs, boolean woken, boolean reusable, MemoryReport memory) {}

    record SandboxReport(int pid, boolean alive, boolean folded, MemoryReport memory) {}

    /** Starts a sandbox and loads the action into it. On failure nothing is left to purge. */
    MemoryReport start(String sandbox, Action action) throws FaasException;

    /** Serves a request, first waking the sandbox or calling off its fold. Throws only if the action never saw it. */
    Reply run(String sandbox, Request request) throws FaasException;

    /** Folds the sandbox, unless a request has it or comes for it. */
    SandboxReport fold(String sandbox) throws FaasException;

    /** Kills the sandbox, if it exists, and frees all it had. */
    void purge(String sandbox);

    Map<String, SandboxReport> sandboxes();

    List<BasePool.BaseReport> bases();

    /** The memory that belongs to no single sandbox: bases and the page registry. */
    long sharedBytes();
}
