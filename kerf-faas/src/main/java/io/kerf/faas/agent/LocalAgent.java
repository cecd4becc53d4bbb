package io.kerf.faas.agent;

import io.kerf.faas.Action;
import io.kerf.faas.Agent;
import io.kerf.faas.FaasException;
import io.kerf.faas.FaasException.Kind;
import io.kerf.fold.FoldableProcess;
import io.kerf.fold.MemoryReport;
import io.kerf.fold.store.BasePool;
import io.kerf.fold.store.Owner;
import io.kerf.text.Failures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/** The agent of this machine. */
public final class LocalAgent implements Agent, AutoCloseable {
    private final Path folder;
    private final Launcher launcher;
    private final BasePool pool;
    private final FoldableProcess.Waking waking;
    private final Consumer<String> warnings;
    private final Map<String, Sandbox> sandboxes = new ConcurrentHashMap<>();
    private volatile boolean closed;

    /** Takes {@code folder} for its own, and empties it. */
    public LocalAgent(
            Path folder, Launcher launcher, BasePool pool, FoldableProcess.Waking waking, Consumer<String> warnings)
            throws IOException {
        Folders.delete(folder);
        this.folder = Files.createDirectories(folder).toRealPath();
        this.launcher = launcher;
        this.pool = pool;
        this.waking = waking;
        this.warnings = warnings;
    }

    @Override
    public MemoryReport start(String id, Action action) throws FaasException {
        Sandbox sandbox = launch(action);
        if (sandboxes.putIfAbsent(id, sandbox) != null) {
            discard(id, sandbox);
            throw new FaasException(Kind.PLATFORM_FAILED, "there is a sandbox " + id + " already");
        }
        try {
            if (closed) {
                throw new FaasException(Kind.PLATFORM_FAILED, "the node is shutting down");
            }
            return sandbox.load();
        } catch (FaasException | RuntimeException e) {
            purge(id);
            throw e;
        }
    }

    @Override
    public Reply run(String id, Request request) throws FaasException {
        return find(id).run(request);
    }

    @Override
    public SandboxReport fold(String id) throws FaasException {
        return find(id).fold();
    }

    @Override
    public void purge(String id) {
        Sandbox sandbox = sandboxes.remove(id);
        if (sandbox != null) {
            discard(id, sandbox);
        }
    }

    @Override
    public Map<String, SandboxReport> sandboxes() {
        var reports = new HashMap<String, SandboxReport>();
        sandboxes.forEach((id, sandbox) -> reports.put(id, sandbox.report()));
        return reports;
    }

    @Override
    public List<BasePool.BaseReport> bases() {
        return pool.report();
    }

    @Override
    public long sharedBytes() {
        return pool.bytes();
    }

    @Override
    public void close() {
        closed = true;
        sandboxes.values().forEach(Sandbox::kill);
        sandboxes.keySet().forEach(this::purge);
    }

    private void discard(String id, Sandbox sandbox) {
        try {
            sandbox.close();
        } catch (IOException e) {
            warnings.accept("sandbox " + id + " left files behind: " + Failures.describe(e));
        }
    }

    private Sandbox launch(Action action) throws FaasException {
        try {
            Path own = Files.createTempDirectory(folder, "");
            Launcher.Launched launched;
            try {
                launched = launcher.launch(action, own);
            } catch (IOException e) {
                Folders.delete(own);
                throw e;
            }
            Owner owner = Agent.ownerOf(action);
            var memory = new FoldableProcess(launched.process(), pool, owner, waking);
            return new Sandbox(action, owner, launched, memory, own);
        } catch (IOException e) {
            throw new FaasException(Kind.PLATFORM_FAILED, "cannot start a sandbox: " + Failures.describe(e));
        }
    }

    private Sandbox find(String id) throws FaasException {
        Sandbox sandbox = sandboxes.get(id);
        if (sandbox == null) {
            throw new FaasException(Kind.SANDBOX_LOST, "sandbox " + id + " is gone");
        }
        return sandbox;
    }
}
