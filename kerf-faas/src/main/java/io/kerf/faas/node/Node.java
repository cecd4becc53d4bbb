package io.kerf.faas.node;

import io.kerf.faas.agent.Launcher;
import io.kerf.faas.agent.LocalAgent;
import io.kerf.faas.agent.PlainLauncher;
import io.kerf.faas.agent.RuncLauncher;
import io.kerf.faas.control.ActionStore;
import io.kerf.faas.control.Controller;
import io.kerf.faas.http.ApiServer;
import io.kerf.faas.node.NodeSettings.Isolation;
import io.kerf.fold.linux.Platform;
import io.kerf.fold.store.BasePool;
import io.kerf.fold.store.EmbeddedRegistry;
import io.kerf.text.Failures;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** A running platform of one node. */
public final class Node implements AutoCloseable {
    private static final long TICK_MILLIS = 250;

    private final NodeFolder folder;
    private final FileChannel lock;
    private final LocalAgent agent;
    private final ApiServer server;
    private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor(
            Thread.ofPlatform().name("kerf-timer").daemon().factory());

    /** Returns once the platform takes requests. */
    public static Node up(NodeFolder folder, NodeSettings settings, InstantSource clock, Consumer<String> warnings)
            throws IOException {
        Platform.require();
        FileChannel lock = folder.lock();
        try {
            return new Node(folder, lock, settings, clock, warnings);
        } catch (IOException | RuntimeException e) {
            lock.close();
            throw e;
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored")
    private Node(
            NodeFolder folder, FileChannel lock, NodeSettings settings, InstantSource clock, Consumer<String> warnings)
            throws IOException {
        this.folder = folder;
        this.lock = lock;
        folder.withdraw();
        Path state = folder.state();
        var pool = new BasePool(new EmbeddedRegistry(), settings.store());
        agent = new LocalAgent(
                state.resolve("sandboxes"), launcher(folder, settings, warnings), pool, settings.waking(), warnings);
        var controller =
                new Controller(agent, new ActionStore(state.resolve("actions")), settings.control(), clock, warnings);
        server = new ApiServer(settings.listen(), controller, folder.tenants(), warnings);
        if (!server.address().getAddress().isLoopbackAddress()) {
            warnings.accept("the API is plain HTTP; put a TLS proxy in front of it on a network that you do not trust");
        }
        folder.announce(endpoint());
        timer.scheduleWithFixedDelay(
                () -> {
                    try {
                        controller.tick();
                    } catch (RuntimeException e) {
                        warnings.accept("looking after idle sandboxes failed: " + Failures.describe(e));
                    }
                },
                TICK_MILLIS,
                TICK_MILLIS,
                TimeUnit.MILLISECONDS);
    }

    public URI endpoint() {
        InetSocketAddress bound = server.address();
        InetAddress host =
                bound.getAddress().isAnyLocalAddress() ? InetAddress.getLoopbackAddress() : bound.getAddress();
        String name = host instanceof Inet6Address ? "[" + host.getHostAddress() + "]" : host.getHostAddress();
        return URI.create("http://" + name + ":" + bound.getPort());
    }

    /** Kills every sandbox. */
    @Override
    public synchronized void close() throws IOException {
        if (!lock.isOpen()) {
            return;
        }
        try (lock) {
            server.close();
            timer.shutdown();
            agent.close();
            timer.close();
            folder.withdraw();
        }
    }

    private static Launcher launcher(NodeFolder folder, NodeSettings settings, Consumer<String> warnings)
            throws IOException {
        Optional<String> obstacle =
                settings.isolation() == Isolation.NONE ? Optional.of("isolation is off") : RuncLauncher.obstacle();
        if (obstacle.isEmpty()) {
            return new RuncLauncher(folder.state(), folder.path(), settings.rootfs());
        }
        if (settings.isolation() == Isolation.RUNC || settings.rootfs() != null) {
            throw new IOException("cannot run sandboxes in containers: " + obstacle.get());
        }
        warnings.accept(obstacle.get() + ", so sandboxes are plain processes and are not isolated: "
                + "an action can do whatever this user can");
        return new PlainLauncher();
    }
}
