package io.kerf.faas.control;

import io.kerf.faas.Action;
import io.kerf.faas.Agent;
import io.kerf.faas.FaasException;
import io.kerf.faas.FaasException.Kind;
import io.kerf.faas.Json;
import io.kerf.fold.MemoryReport;
import io.kerf.fold.store.BasePool.BaseReport;
import io.kerf.fold.store.PageCounts;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

/** A node whose failures a test can place exactly. An action's result names the node and its code. */
final class PretendAgent implements Agent {
    final Map<String, Box> boxes = new ConcurrentHashMap<>();
    final AtomicInteger calls = new AtomicInteger();
    volatile boolean reachable = true;
    volatile boolean broken;
    volatile boolean failsInCall;
    private final String name;

    static final class Box {
        final Action action;
        volatile boolean folded;
        volatile boolean based;
        volatile boolean busy;
        volatile long peakBytes;

        Box(Action action) {
            this.action = action;
        }

        SandboxReport report() {
            var memory = new MemoryReport(50 << 20, (folded ? 5 : 50) << 20, 0, PageCounts.NONE, 0, false);
            return new SandboxReport(1, true, folded, memory, Agent.ownerOf(action), busy, peakBytes);
        }
    }

    PretendAgent(String name) {
        this.name = name;
    }

    @Override
    public MemoryReport start(String sandbox, Action action) throws FaasException {
        requireReachable();
        if (broken) {
            throw new FaasException(Kind.PLATFORM_FAILED, "no interpreter on " + name);
        }
        var box = new Box(action);
        boxes.put(sandbox, box);
        return box.report().memory();
    }

    @Override
    public Reply run(String sandbox, Request request) throws FaasException {
        Box box = find(sandbox);
        calls.incrementAndGet();
        if (failsInCall) {
            throw new FaasException(Kind.PLATFORM_FAILED, "lost in the call");
        }
        boolean woken = box.folded;
        box.folded = false;
        box.peakBytes = Math.max(box.peakBytes, 50 << 20);
        String result = Json.object().put(name, box.action.code()).toString();
        return new Reply(true, result, List.of(), woken, true, box.report().memory(), false, 0);
    }

    @Override
    public SandboxReport fold(String sandbox) throws FaasException {
        Box box = find(sandbox);
        box.folded = true;
        box.based = true;
        return box.report();
    }

    @Override
    public void purge(String sandbox) {
        if (reachable) {
            boxes.remove(sandbox);
        }
    }

    @Override
    public Report report() throws FaasException {
        requireReachable();
        return Agent.super.report();
    }

    @Override
    public Map<String, SandboxReport> sandboxes() {
        var reports = new HashMap<String, SandboxReport>();
        boxes.forEach((id, box) -> reports.put(id, box.report()));
        return reports;
    }

    @Override
    public List<BaseReport> bases() {
        return boxes.values().stream()
                .filter(box -> box.based)
                .map(box -> new BaseReport(1, Agent.ownerOf(box.action), PageCounts.NONE, 15 << 20, 1))
                .distinct()
                .toList();
    }

    @Override
    public long sharedBytes() {
        return bases().stream().mapToLong(BaseReport::bytes).sum();
    }

    private Box find(String sandbox) throws FaasException {
        requireReachable();
        Box box = boxes.get(sandbox);
        if (box == null) {
            throw new FaasException(Kind.SANDBOX_LOST, "gone");
        }
        return box;
    }

    private void requireReachable() throws FaasException {
        if (!reachable) {
            throw new FaasException(Kind.AGENT_LOST, name + " does not answer");
        }
    }
}
