package io.kerf.faas.node;

import io.kerf.faas.agent.Launcher;
import io.kerf.faas.agent.LocalAgent;
import io.kerf.faas.agent.PlainLauncher;
import io.kerf.faas.agent.RuncLauncher;
import io.kerf.faas.node.NodeSettings.Isolation;
import io.kerf.faas.state.EmbeddedState;
import io.kerf.fold.linux.Platform;
import io.kerf.fold.store.BasePool;
import java.io.Closeable;
import java.io.IOException;
import java.net.URI;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A running platform of one node. */
public final class Node implements Closeable {
    private static final String NAME = "local";

    private final FileChannel lock;
    private final LocalAgent agent;
    private final ControlPlane plane;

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

    private Node(
            NodeFolder folder, FileChannel lock, NodeSettings settings, InstantSource clock, Consumer<String> warnings)
            throws IOException {
        this.lock = lock;
        folder.withdraw();
        Path state = folder.state();
        var embedded = new EmbeddedState(state.resolve("records"));
        var pool = new BasePool(embedded.registry(), settings.store());
        agent = new LocalAgent(
                state.resolve("sandboxes"),
                launcher(folder, settings.isolation(), settings.rootfs(), warnings),
                pool,
                settings.waking(),
                warnings);
        try {
            plane = new ControlPlane(folder, settings.listen(), embedded, settings.control(), clock, warnings);
        } catch (IOException | RuntimeException e) {
            agent.close();
            throw e;
        }
        plane.controller().join(NAME, agent, settings.control().capMb());
    }

    public URI endpoint() {
        return plane.endpoint();
    }

    /** Kills every sandbox. */
    @Override
    public synchronized void close() throws IOException {
        if (!lock.isOpen()) {
            return;
        }
        try (lock;
                agent) {
            plane.close();
        }
    }

    /** Containers if they are wanted and possible. */
    public static Launcher launcher(
            NodeFolder folder, Isolation isolation, @Nullable Path rootfs, Consumer<String> warnings)
            throws IOException {
        Optional<String> obstacle =
                isolation == Isolation.NONE ? Optional.of("isolation is off") : RuncLauncher.obstacle();
        if (obstacle.isEmpty()) {
            return new RuncLauncher(folder.state(), folder.path(), rootfs);
        }
        if (isolation == Isolation.RUNC || rootfs != null) {
            throw new IOException("cannot run sandboxes in containers: " + obstacle.get());
        }
        warnings.accept(obstacle.get() + ", so sandboxes are plain processes and are not isolated: "
                + "an action can do whatever this user can");
        return new PlainLauncher();
    }
}
