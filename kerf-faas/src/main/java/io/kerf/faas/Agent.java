package io.kerf.faas;

import com.fasterxml.jackson.core.JsonProcessingException;
import io.kerf.fold.MemoryReport;
import io.kerf.fold.store.BasePool;
import io.kerf.fold.store.Owner;
import io.kerf.store.ObjectId;
import java.io.UncheckedIOException;
import java.util.HexFormat;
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
     * @param crashed whether the action threw or its sandbox failed, as opposed to its returning an {@code error}
     * @param wakeNanos how long the wake took; 0 unless {@code woken}
     */
    record Reply(
            boolean success,
            String result,
            List<String> logs,
            boolean woken,
            boolean reusable,
            MemoryReport memory,
            boolean crashed,
            long wakeNanos) {
        public Reply(
                boolean success,
                String result,
                List<String> logs,
                boolean woken,
                boolean reusable,
                MemoryReport memory) {
            this(success, result, logs, woken, reusable, memory, !reusable, 0);
        }
    }

    /**
     * One sandbox.
     *
     * @param owner as {@link #ownerOf} gives it for the action that was started
     * @param busy whether it is loading its action or serving a request
     * @param peakBytes the most that it has been seen to hold in a call; 0 until it has finished one
     */
    record SandboxReport(
            int pid, boolean alive, boolean folded, MemoryReport memory, Owner owner, boolean busy, long peakBytes) {}

    /** All of a node at one moment. */
    record Report(Map<String, SandboxReport> sandboxes, List<BasePool.BaseReport> bases, long sharedBytes) {}

    /** Names a version of an action alike in every process. It hashes the code. */
    static Owner ownerOf(Action action) {
        try {
            String digest =
                    ObjectId.ofContent(Json.MAPPER.writeValueAsBytes(action)).toString();
            return new Owner(action.tenant(), action.name(), HexFormat.fromHexDigitsToLong(digest, 0, 16));
        } catch (JsonProcessingException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Starts a sandbox and loads the action into it. On failure nothing is left to purge. */
    MemoryReport start(String sandbox, Action action) throws FaasException;

    /** Serves a request, first waking the sandbox or calling off its fold. Throws only if the action never saw it. */
    Reply run(String sandbox, Request request) throws FaasException;

    /** Folds the sandbox, unless a request has it or comes for it. */
    SandboxReport fold(String sandbox) throws FaasException;

    /** Kills the sandbox, if it exists, and frees all it had. */
    void purge(String sandbox);

    /** Asks the node itself. For one on another machine, the three methods below give what it last said. */
    default Report report() throws FaasException {
        return new Report(sandboxes(), bases(), sharedBytes());
    }

    Map<String, SandboxReport> sandboxes();

    List<BasePool.BaseReport> bases();

    /** The memory that belongs to no single sandbox: bases and the page registry. */
    long sharedBytes();
}
