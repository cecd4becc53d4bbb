package io.kerf.faas.cluster;

import io.kerf.faas.agent.Launcher;
import io.kerf.faas.agent.LocalAgent;
import io.kerf.faas.ucx.Fabric;
import io.kerf.fold.FoldableProcess;
import io.kerf.fold.store.BasePool;
import io.kerf.fold.store.EmbeddedRegistry;
import io.kerf.fold.store.StoreSettings;
import io.kerf.remote.ops.AuditLog;
import io.kerf.remote.ops.Metrics;
import io.kerf.remote.rpc.Address;
import io.kerf.remote.rpc.Route;
import io.kerf.remote.rpc.RpcServer;
import io.kerf.remote.trust.Identity;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A running agent of a cluster. It keeps its sandboxes while the controller is away. */
public final class AgentNode implements Closeable {
    /**
     * All that an agent is told.
     *
     * @param ucxDevices the network devices on which to lend and borrow through UCX, or null for gRPC alone
     */
    public record Settings(
            Identity identity,
            Address controller,
            Address listen,
            int capMb,
            StoreSettings store,
            FoldableProcess.Waking waking,
            @Nullable String ucxDevices) {}

    /** The bytes of base pages that it has read from other agents. */
    public record Traffic(long byGrpc, long byUcx) {}

    private final Holder.Means means;
    private final Uplink uplink;
    private final Neighbours neighbours;
    private final LocalAgent agent;
    private final Lender lender;
    private final RpcServer server;
    private final Chores chores;
    private final Address address;

    /** {@code state} is a folder of its own. It listens at once, and joins as soon as the controller answers. */
    public AgentNode(Path state, Launcher launcher, Settings settings, Consumer<String> warnings) throws IOException {
        Fabric fabric = settings.ucxDevices == null ? null : openFabric(settings.ucxDevices);
        means = new Holder.Means(settings.identity, fabric, warnings, new LongAdder(), new LongAdder());
        uplink = new Uplink(settings.controller, settings.identity, warnings);
        neighbours = new Neighbours(uplink, means);
        var pool = new BasePool(new EmbeddedRegistry(), settings.store, neighbours);
        agent = new LocalAgent(state.resolve("sandboxes"), launcher, pool, settings.waking, warnings);
        lender = new Lender(pool, fabric, uplink::isRevoked);
        server = new RpcServer(Calls.LIMITS, new Metrics(), new AuditLog(state.resolve("audit.log"), warnings));
        chores = new Chores(warnings);
        var routes = new ArrayList<Route<?, ?>>(lender.routes());
        routes.addAll(new AgentService(uplink.run, agent).routes());
        try {
            address = server.start(settings.listen, settings.identity, routes, () -> true);
        } catch (IOException e) {
            close();
            throw e;
        }
        chores.everySecond("ending lapsed loans", lender::sweep);
        chores.everySecond("renewing loans", neighbours::renew);
        uplink.start(address, settings.capMb, pool);
    }

    public String name() {
        return means.identity().subject().name();
    }

    public Address address() {
        return address;
    }

    public Traffic traffic() {
        return new Traffic(means.byGrpc().sum(), means.byUcx().sum());
    }

    /** Returns once the controller has taken the agent on. */
    public void awaitJoined() throws IOException {
        CompletableFuture.anyOf(uplink.joined, uplink.dismissed).join();
        if (!uplink.joined.isDone()) {
            throw new IOException(awaitDismissal());
        }
    }

    /** Returns the reason if the controller ever turns the agent away for good. */
    public String awaitDismissal() {
        return uplink.dismissed.join();
    }

    /** Kills every sandbox. */
    @Override
    public synchronized void close() throws IOException {
        chores.close();
        uplink.close();
        neighbours.close();
        agent.close();
        try (Fabric _ = means.fabric();
                lender) {
            server.close();
        }
    }

    private static Fabric openFabric(String devices) throws IOException {
        try {
            return new Fabric(devices);
        } catch (IOException e) {
            throw new IOException("cannot use UCX on " + devices + ": " + e.getMessage(), e);
        }
    }
}
