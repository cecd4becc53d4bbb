package io.kerf.cli.faas;

import io.kerf.cli.Kerf;
import io.kerf.faas.node.Node;
import io.kerf.faas.node.NodeSettings;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.InstantSource;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code kerf faas up}. */
@Command(name = "up", description = "Run a controller and one agent until stopped.", sortOptions = false)
final class UpCommand extends ServingCommand {
    @Option(
            names = "--listen",
            paramLabel = "HOST:PORT",
            converter = Units.ResolvedAddress.class,
            defaultValue = "127.0.0.1:3233",
            description = "Where the API listens; port 0 takes any. Default: ${DEFAULT-VALUE}.")
    InetSocketAddress listen;

    @Mixin
    SettingsOptions options;

    @Mixin
    SandboxOptions sandboxes;

    @Override
    public Integer call() throws IOException {
        SettingsOptions.Chosen chosen = options.read(folder().path());
        var settings = new NodeSettings(
                listen, chosen.control(), chosen.store(), sandboxes.waking(), sandboxes.isolation, sandboxes.rootfs);
        try (Node node = Node.up(folder(), settings, InstantSource.system(), this::warn)) {
            closeAtExit(node);
            announce(
                    "Listening on " + node.endpoint() + "; the key is in "
                            + folder().path().resolve("auth"),
                    Map.of("endpoint", node.endpoint().toString()));
            new CountDownLatch(1).await();
        } catch (InterruptedException stopped) {
            Thread.currentThread().interrupt();
        }
        return Kerf.DONE;
    }
}
