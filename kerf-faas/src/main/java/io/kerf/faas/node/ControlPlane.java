package io.kerf.faas.node;

import io.kerf.faas.control.ActionStore;
import io.kerf.faas.control.ControlSettings;
import io.kerf.faas.control.Controller;
import io.kerf.faas.http.ApiServer;
import io.kerf.faas.state.ClusterState;
import io.kerf.text.Failures;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.time.InstantSource;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** A controller with its timer and its API. It has no agent until one joins. */
public final class ControlPlane implements AutoCloseable {
    private final NodeFolder folder;
    private final Controller controller;
    private final ApiServer server;
    private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor(
            Thread.ofPlatform().name("kerf-timer").daemon().factory());

    /** Returns once the API takes requests. The caller holds the folder's lock. */
    public ControlPlane(
            NodeFolder folder,
            InetSocketAddress listen,
            ClusterState state,
            ControlSettings settings,
            InstantSource clock,
            Consumer<String> warnings)
            throws IOException {
        this.folder = folder;
        var actions = new ActionStore(state.records("actions"));
        controller = new Controller(actions, settings, clock, warnings);
        server = new ApiServer(listen, controller, actions, state.records("keys"), folder.tenants(), clock, warnings);
        if (!server.address().getAddress().isLoopbackAddress()) {
            warnings.accept("the API is plain HTTP; put a TLS proxy in front of it on a network that you do not trust");
        }
        folder.announce(endpoint());
        long period = Controller.TICK.toMillis();
        var _ = timer.scheduleWithFixedDelay(() -> tick(warnings), period, period, TimeUnit.MILLISECONDS);
    }

    public Controller controller() {
        return controller;
    }

    public URI endpoint() {
        InetSocketAddress bound = server.address();
        InetAddress host =
                bound.getAddress().isAnyLocalAddress() ? InetAddress.getLoopbackAddress() : bound.getAddress();
        String name = host instanceof Inet6Address ? "[" + host.getHostAddress() + "]" : host.getHostAddress();
        return URI.create("http://" + name + ":" + bound.getPort());
    }

    @Override
    public void close() throws IOException {
        controller.close();
        server.close();
        timer.close();
        folder.withdraw();
    }

    private void tick(Consumer<String> warnings) {
        try {
            controller.tick();
        } catch (RuntimeException e) {
            warnings.accept("looking after idle sandboxes failed: " + Failures.describe(e));
        }
    }
}
