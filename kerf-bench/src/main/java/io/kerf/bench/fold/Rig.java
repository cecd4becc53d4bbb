package io.kerf.bench.fold;

import io.kerf.faas.Action;
import io.kerf.faas.Agent;
import io.kerf.faas.FaasException;
import io.kerf.faas.agent.Folders;
import io.kerf.faas.agent.LocalAgent;
import io.kerf.faas.agent.PlainLauncher;
import io.kerf.faas.agent.RuncLauncher;
import io.kerf.fold.FoldableProcess;
import io.kerf.fold.MemoryReport;
import io.kerf.fold.store.BasePool;
import io.kerf.fold.store.EmbeddedRegistry;
import io.kerf.fold.store.StoreSettings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;

/** An agent with no controller, so that a benchmark chooses the sandbox for each request. */
public final class Rig implements AutoCloseable {
    static final int REQUESTS_BEFORE_FOLD = 10;

    private final Path folder = Files.createTempDirectory("kerf-bench");
    private final LocalAgent agent;
    private int sandboxes;
    private int requests;

    Rig(StoreSettings settings, FoldableProcess.Waking waking) throws IOException {
        RuncLauncher.obstacle().ifPresent(why -> System.err.println(why + ": measuring plain processes"));
        agent = new LocalAgent(
                folder.resolve("sandboxes"),
                RuncLauncher.obstacle().isEmpty() ? new RuncLauncher(folder, folder, null) : new PlainLauncher(),
                new BasePool(new EmbeddedRegistry(), settings),
                waking,
                System.err::println);
    }

    public Rig() throws IOException {
        this(StoreSettings.DEFAULT, FoldableProcess.Waking.ON_DEMAND);
    }

    public String start(Action action) throws FaasException {
        String sandbox = Integer.toString(++sandboxes);
        agent.start(sandbox, action);
        return sandbox;
    }

    /** A sandbox that has served requests which no other has. */
    String startAndUse(Action action) throws FaasException {
        String sandbox = start(action);
        for (int i = 0; i < REQUESTS_BEFORE_FOLD; i++) {
            call(sandbox);
        }
        return sandbox;
    }

    public Agent.Reply call(String sandbox) throws FaasException {
        return call(sandbox, ++requests);
    }

    Agent.Reply call(String sandbox, int n) throws FaasException {
        Agent.Reply reply = agent.run(sandbox, new Agent.Request("bench", "{\"n\":" + n + "}", 0));
        if (!reply.success()) {
            throw new IllegalStateException(reply.result());
        }
        return reply;
    }

    public MemoryReport fold(String sandbox) throws FaasException {
        Agent.SandboxReport report = agent.fold(sandbox);
        if (!report.folded()) {
            throw new IllegalStateException("sandbox " + sandbox + " did not fold");
        }
        return report.memory();
    }

    public Agent agent() {
        return agent;
    }

    int pid(String sandbox) {
        return Objects.requireNonNull(agent.sandboxes().get(sandbox)).pid();
    }

    public long sharedBytes() {
        return agent.sharedBytes();
    }

    @Override
    public void close() throws IOException {
        agent.close();
        Folders.delete(folder);
    }
}
