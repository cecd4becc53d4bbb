package io.kerf.faas.agent;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.util.RawValue;
import io.kerf.faas.Action;
import io.kerf.faas.Agent;
import io.kerf.faas.FaasException;
import io.kerf.faas.FaasException.Kind;
import io.kerf.faas.Json;
import io.kerf.fold.FoldableProcess;
import io.kerf.fold.MemoryReport;
import io.kerf.fold.store.Owner;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.LongAccumulator;
import java.util.concurrent.locks.ReentrantLock;

/** One runtime with one action loaded. */
final class Sandbox implements AutoCloseable {
    /** Loading gets at least this long, so that a tight limit on calls does not rule out heavy imports. */
    private static final Duration LEAST_LOADING_TIME = Duration.ofSeconds(10);

    private final Action action;
    private final Owner owner;
    private final Launcher.Launched launched;
    private final FoldableProcess memory;
    private final Path folder;

    /** Held by a request or a fold. A fold gives way to whoever waits. */
    private final ReentrantLock use = new ReentrantLock();

    private final LongAccumulator peakBytes = new LongAccumulator(Math::max, 0);
    private volatile boolean folded;
    private volatile boolean busy = true;
    private volatile boolean served;

    Sandbox(Action action, Owner owner, Launcher.Launched launched, FoldableProcess memory, Path folder) {
        this.action = action;
        this.owner = owner;
        this.launched = launched;
        this.memory = memory;
        this.folder = folder;
    }

    MemoryReport load() throws FaasException {
        ObjectNode message = Json.object();
        message.putObject("value")
                .put("name", action.name())
                .put("main", action.main())
                .put("code", action.code())
                .put("binary", action.binary());
        Duration limit = Duration.ofMillis(Math.max(action.timeoutMillis(), LEAST_LOADING_TIME.toMillis()));
        use.lock();
        try {
            Agent.Reply reply = post("/init", message, limit, 0);
            if (!reply.success()) {
                String cause = Json.parseObject(reply.result(), "the error")
                        .path("error")
                        .asText();
                throw new FaasException(
                        Kind.ACTION_FAILED,
                        "the action failed to load: " + cause + (reply.reusable() ? lastWords(reply.logs()) : ""));
            }
            return reply.memory();
        } finally {
            busy = false;
            use.unlock();
        }
    }

    Agent.Reply run(Agent.Request request) throws FaasException {
        ObjectNode message = Json.object()
                .put("namespace", action.tenant())
                .put("action_name", "/" + action.tenant() + "/" + action.name())
                .put("activation_id", request.activation())
                .put("deadline", request.deadlineEpochMillis())
                .putRawValue("value", new RawValue(request.arguments()));
        use.lock();
        try {
            busy = true;
            boolean woken = folded;
            long began = System.nanoTime();
            wake();
            long wakeNanos = woken ? Math.max(1, System.nanoTime() - began) : 0;
            Agent.Reply reply = post("/run", message, Duration.ofMillis(action.timeoutMillis()), wakeNanos);
            memory.requestServed();
            peakBytes.accumulate(
                    Math.max(reply.memory().heldBytes(), reply.memory().warmBytes()));
            served = true;
            return reply;
        } finally {
            busy = false;
            use.unlock();
        }
    }

    Agent.SandboxReport fold() throws FaasException {
        if (use.tryLock()) {
            try {
                folded = memory.fold(use::hasQueuedThreads);
            } catch (IOException e) {
                throw new FaasException(
                        launched.process().isAlive() ? Kind.PLATFORM_FAILED : Kind.SANDBOX_LOST,
                        "cannot fold it: " + e.getMessage());
            } finally {
                use.unlock();
            }
        }
        return report();
    }

    Agent.SandboxReport report() {
        MemoryReport now = memory.report();
        if (busy) {
            peakBytes.accumulate(now.heldBytes());
        }
        return new Agent.SandboxReport(
                launched.process().pid(),
                launched.process().isAlive() && !(folded && memory.leansOnLostBase()),
                folded,
                now,
                owner,
                busy,
                served ? peakBytes.get() : 0);
    }

    void kill() {
        launched.process().kill();
    }

    @Override
    public void close() throws IOException {
        // The kill ends any request or fold, whose descriptors must stay open until then.
        kill();
        use.lock();
        try {
            memory.close();
            Folders.delete(folder);
        } finally {
            use.unlock();
        }
    }

    private void wake() throws FaasException {
        try {
            if (!folded && !launched.process().isAlive()) {
                throw new IOException(memory.failure().orElse("it ended while idle"));
            }
            boolean wasFolded = folded;
            folded = false;
            memory.wake();
            if (wasFolded ? isOverMemory() : launched.exceededMemory().getAsBoolean()) {
                throw new IOException("it passed its memory limit between two calls");
            }
        } catch (IOException e) {
            throw new FaasException(Kind.SANDBOX_LOST, "the sandbox was lost: " + e.getMessage());
        }
    }

    private Agent.Reply post(String path, ObjectNode message, Duration limit, long wakeNanos) {
        boolean woken = wakeNanos > 0;
        var exchange = new Exchange(launched);
        Exchange.Ending ending = exchange.post(path, message.toString(), limit);
        MemoryReport report = memory.report();
        if (ending == Exchange.Ending.ANSWERED && isOverMemory()) {
            ending = Exchange.Ending.OUT_OF_MEMORY;
        }
        List<String> logs = exchange.logs();
        String error;
        try {
            if (ending == Exchange.Ending.ANSWERED) {
                String body = exchange.body();
                boolean success = !Json.parseObject(body, "the action's result").has("error") && exchange.succeeded();
                return new Agent.Reply(success, body, logs, woken, true, report, !exchange.succeeded(), wakeNanos);
            }
            error = explain(ending, limit, logs);
        } catch (IllegalArgumentException notAnObject) {
            error = String.valueOf(notAnObject.getMessage());
        }
        kill();
        return new Agent.Reply(false, Json.error(error), logs, woken, false, report, true, wakeNanos);
    }

    /** Unlike the launcher's own check, this counts the pages that are still folded. */
    private boolean isOverMemory() {
        return launched.exceededMemory().getAsBoolean() || memory.exceeds(action.memoryBytes());
    }

    private String explain(Exchange.Ending ending, Duration limit, List<String> logs) {
        if (memory.failure().isPresent()) {
            return "the sandbox was killed: " + memory.failure().get();
        }
        // V8 sizes its heap by the container's limit, and gives up just before the kernel would step in.
        boolean heapFull = logs.stream().anyMatch(line -> line.endsWith("JavaScript heap out of memory"));
        return switch (heapFull ? Exchange.Ending.OUT_OF_MEMORY : ending) {
            case TIMED_OUT -> "the action exceeded its time limit of " + limit.toMillis() + " ms";
            case OUT_OF_MEMORY -> "the action exceeded its memory limit of " + action.memoryMb() + " MB";
            case TOO_LARGE -> "the action's result is larger than " + Exchange.MAX_RESULT_BYTES + " bytes";
            case DIED, ANSWERED -> "the action's process ended without an answer" + lastWords(logs);
        };
    }

    private static String lastWords(List<String> logs) {
        String all = String.join("\n", logs).strip();
        return all.isEmpty() ? "" : "; its last output was: " + all.substring(Math.max(0, all.length() - 1000));
    }
}
