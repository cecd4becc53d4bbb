package io.kerf.cli.faas;

import io.kerf.cli.Kerf;
import io.kerf.faas.cluster.ClusterFile;
import io.kerf.faas.cluster.ControllerNode;
import io.kerf.faas.state.RedisUrl;
import io.kerf.remote.rpc.Address;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.InstantSource;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code kerf faas controller}. */
@Command(
        name = "controller",
        description = "Run the controller of a cluster until stopped.",
        footer = "--memcap, --dedupperbase, --chunksperpage, --patchthreshold and --keep are given to each agent.",
        sortOptions = false)
final class ControllerCommand extends ClusterCommand {
    private static final Address AGENTS = new Address("127.0.0.1", 50051);

    @Option(
            names = "--listen",
            paramLabel = "HOST:PORT",
            converter = Units.ResolvedAddress.class,
            defaultValue = "127.0.0.1:3233",
            description = "Where the API listens; port 0 takes any. Default: ${DEFAULT-VALUE}.")
    InetSocketAddress listen;

    @Option(
            names = "--agents",
            paramLabel = "HOST:PORT",
            converter = Units.HostAndPort.class,
            description = "Where it listens for agents. Default: as in the cluster file, else 127.0.0.1:50051.")
    @Nullable
    Address agents;

    @Option(
            names = "--redis",
            paramLabel = "URL",
            description = "Keep functions and the page registry in Redis or Redis Cluster, such as redis://HOST:PORT."
                    + " Default: $KERF_REDIS, else they are kept in DIR and in memory.")
    @Nullable
    String redis;

    @Override
    public Integer call() throws IOException {
        refuse("agent", "--memcap", "--dedupperbase", "--chunksperpage", "--patchthreshold", "--keep");
        Optional<ClusterFile> cluster = cluster();
        String url = redis == null ? context().variable("KERF_REDIS") : redis;
        RedisUrl store = url == null ? null : RedisUrl.parse(url);
        var settings = new ControllerNode.Settings(
                listen,
                agents == null ? cluster.map(ClusterFile::controller).orElse(AGENTS) : agents,
                options.read(folder().path()).control(),
                cluster.map(file -> file.agents().keySet()).orElse(null),
                store);
        try (var node = new ControllerNode(folder(), settings, InstantSource.system(), this::warn)) {
            closeAtExit(node);
            announce(
                    "Listening on " + node.endpoint() + ", and for agents on " + node.agentsAddress()
                            + "; the key is in " + folder().path().resolve("auth"),
                    Map.of(
                            "endpoint",
                            node.endpoint().toString(),
                            "agents",
                            node.agentsAddress().toString()));
            new CountDownLatch(1).await();
        } catch (InterruptedException stopped) {
            Thread.currentThread().interrupt();
        }
        return Kerf.DONE;
    }
}
