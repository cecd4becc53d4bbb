package io.kerf.remote.rpc;

import io.grpc.Attributes;
import io.grpc.Grpc;
import io.grpc.MethodDescriptor;
import io.grpc.Server;
import io.grpc.ServerServiceDefinition;
import io.grpc.ServerTransportFilter;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.kerf.remote.ops.AuditLog;
import io.kerf.remote.ops.Metrics;
import io.kerf.remote.trust.Identity;
import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Serves routes and gRPC health. A client's certificate is optional, and must be from the server's own authority. */
public final class RpcServer implements Closeable {
    static final Attributes.Key<Connection> CONNECTION = Attributes.Key.create("kerf-connection");

    private static final int GRACE_SECONDS = 10;

    /** Turns a caller away before memory is set aside for its request. Routes still decide whom they serve. */
    public interface Screen {
        void check(Caller caller) throws RefusedException;
    }

    final Limits limits;
    final Admission admission;
    final Metrics metrics;
    final AuditLog audit;
    final CountDownLatch stopping = new CountDownLatch(1);
    volatile Screen screen = _ -> {};

    private final ExecutorService threads = Executors.newCachedThreadPool(
            Thread.ofPlatform().daemon().name("kerf-call-", 1).factory());
    private @Nullable Server server;

    public RpcServer(Limits limits, Metrics metrics, AuditLog audit) {
        this.limits = limits;
        this.admission = new Admission(limits);
        this.metrics = metrics;
        this.audit = audit;
        metrics.gauge("kerf_open_streams", "Calls under way.", admission::streams);
        metrics.gauge("kerf_transfer_memory_bytes", "Memory set aside for the calls under way.", admission::bytes);
    }

    public void screenLargeRequests(Screen chosen) {
        screen = chosen;
    }

    /** Returns the address with the port that it really has. */
    public Address start(Address address, Identity identity, List<Route<?, ?>> routes, BooleanSupplier isHealthy)
            throws IOException {
        Tls.silenceLibraries();
        NettyServerBuilder builder = NettyServerBuilder.forAddress(address.resolve())
                .sslContext(Tls.forServer(identity))
                .executor(threads)
                .addTransportFilter(new Connections())
                .maxInboundMessageSize(Method.FRAME_BYTES)
                .flowControlWindow(Method.WINDOW_BYTES)
                // Above the limit that is refused in words, since HTTP/2's own makes clients wait in silence.
                .maxConcurrentCallsPerConnection(2 * limits.streamsPerCaller() + 16)
                .keepAliveTime(Method.KEEP_ALIVE_SECONDS, TimeUnit.SECONDS)
                .keepAliveTimeout(3L * Method.KEEP_ALIVE_SECONDS, TimeUnit.SECONDS)
                .permitKeepAliveTime(Method.KEEP_ALIVE_SECONDS / 2, TimeUnit.SECONDS)
                .permitKeepAliveWithoutCalls(true);
        var services = new HashMap<String, ServerServiceDefinition.Builder>();
        var all = new ArrayList<>(routes);
        var health = new Health(services.keySet(), isHealthy);
        all.add(health.check());
        for (Route<?, ?> route : all) {
            services.computeIfAbsent(route.method().service(), ServerServiceDefinition::builder)
                    .addMethod(
                            route.method().descriptor(),
                            (call, headers) -> new CallListener(this, route, call, headers));
        }
        services.computeIfAbsent(Health.WATCH.service(), ServerServiceDefinition::builder)
                .addMethod(
                        Health.WATCH.descriptor().toBuilder()
                                .setType(MethodDescriptor.MethodType.SERVER_STREAMING)
                                .build(),
                        (call, _) -> new HealthWatch(this, health, call));
        services.values().forEach(service -> builder.addService(service.build()));
        try {
            Server started = builder.build().start();
            server = started;
            return new Address(address.host(), started.getPort());
        } catch (IOException failure) {
            throw new IOException("cannot listen on " + address + ": " + Tls.rootReason(failure), failure);
        }
    }

    /** Takes no new calls, and gives those under way some seconds to finish. */
    @Override
    public void close() throws IOException {
        stopping.countDown();
        try {
            if (server != null && !server.shutdown().awaitTermination(GRACE_SECONDS, TimeUnit.SECONDS)) {
                server.shutdownNow().awaitTermination(1, TimeUnit.SECONDS);
            }
            threads.shutdown();
            threads.awaitTermination(1, TimeUnit.SECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while the server stopped");
        }
    }

    private static final class Connections extends ServerTransportFilter {
        @Override
        public Attributes transportReady(Attributes attributes) {
            String peer = attributes.get(Grpc.TRANSPORT_ATTR_REMOTE_ADDR) instanceof InetSocketAddress remote
                    ? new Address(remote.getHostString(), remote.getPort()).toString()
                    : "unknown";
            return attributes.toBuilder().set(CONNECTION, new Connection(peer)).build();
        }

        /** There are no attributes if the handshake failed. */
        @Override
        public void transportTerminated(@Nullable Attributes attributes) {
            if (attributes != null && attributes.get(CONNECTION) instanceof Connection connection) {
                // Not on the network's own thread, which must not wait for a lock.
                Thread.startVirtualThread(connection::end);
            }
        }
    }
}
