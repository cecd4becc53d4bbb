package io.kerf.faas.cluster;

import io.kerf.faas.Agent;
import io.kerf.faas.control.ControlSettings;
import io.kerf.faas.control.Controller;
import io.kerf.faas.node.ControlPlane;
import io.kerf.faas.node.NodeFolder;
import io.kerf.faas.state.ClusterState;
import io.kerf.faas.state.EmbeddedState;
import io.kerf.faas.state.RedisState;
import io.kerf.faas.state.RedisUrl;
import io.kerf.remote.rpc.Address;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.time.InstantSource;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A running controller of a cluster. It runs no sandboxes itself, and leaves its agents theirs when it stops. */
public final class ControllerNode implements Closeable {
    /**
     * All that a controller is told.
     *
     * @param listed the agents of the cluster file, or null without one
     * @param redis null to keep the state in the folder
     */
    public record Settings(
            InetSocketAddress api,
            Address agents,
            ControlSettings control,
            @Nullable Set<String> listed,
            @Nullable RedisUrl redis) {}

    private final Deque<Closeable> parts = new ArrayDeque<>();
    private final ControlPlane plane;
    private final Address agentsAddress;

    /** Returns once it takes requests and agents. */
    public ControllerNode(NodeFolder folder, Settings settings, InstantSource clock, Consumer<String> warnings)
            throws IOException {
        parts.push(folder.lock());
        try {
            folder.withdraw();
            ClusterState state = settings.redis == null
                    ? new EmbeddedState(folder.state().resolve("records"))
                    : new RedisState(settings.redis, warnings);
            parts.push(state);
            plane = new ControlPlane(folder, settings.api, state, settings.control, clock, warnings);
            parts.push(plane::close);
            var hub = new Hub(folder.path(), state, rollOf(plane.controller()), clock, warnings);
            parts.push(hub);
            if (settings.listed != null) {
                hub.list(settings.listed);
            }
            // Agents that are running know the port that an earlier run chose.
            var last = new AddressFile(folder.state().resolve("agents-address"));
            Address wanted = settings.agents;
            agentsAddress = hub.start(last.read()
                    .filter(earlier -> wanted.port() == 0 && earlier.host().equals(wanted.host()))
                    .orElse(wanted));
            last.write(agentsAddress);
        } catch (IOException | RuntimeException e) {
            close();
            throw e;
        }
    }

    public Controller controller() {
        return plane.controller();
    }

    public URI endpoint() {
        return plane.endpoint();
    }

    public Address agentsAddress() {
        return agentsAddress;
    }

    @Override
    public synchronized void close() throws IOException {
        if (!parts.isEmpty()) {
            try {
                parts.pop().close();
            } finally {
                close();
            }
        }
    }

    private static Hub.Roll rollOf(Controller controller) {
        return new Hub.Roll() {
            @Override
            public void join(String name, Agent agent, int capMb) {
                controller.join(name, agent, capMb);
            }

            @Override
            public void leave(String name) {
                controller.leave(name);
            }

            @Override
            public void expectAgents(boolean expected) {
                controller.expectAgents(expected);
            }
        };
    }
}
