package io.kerf.cli.faas;

import io.kerf.cli.Kerf;
import io.kerf.faas.node.Node;
import io.kerf.faas.node.NodeSettings;
import io.kerf.text.Failures;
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
final class UpCommand extends PlatformCommand {
    @Option(
            names = "--listen",
            paramLabel = "HOST:PORT",
            converter = Units.Address.class,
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
        try (Node node = Node.up(
                folder(), settings, InstantSource.system(), warning -> context().error("warning: " + warning))) {
            Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(node)));
            if (json) {
                printJson(Map.of("endpoint", node.endpoint().toString()));
            } else {
                context()
                        .out()
                        .line("Listening on " + node.endpoint() + "; the key is in "
                                + folder().path().resolve("auth"));
            }
            context().out().flush();
            new CountDownLatch(1).await();
        } catch (InterruptedException stopped) {
            Thread.currentThread().interrupt();
        }
        return Kerf.DONE;
    }

    private void stop(Node node) {
        try {
            node.close();
        } catch (IOException e) {
            context().error(Failures.describe(e));
        }
    }
}
