package io.kerf.cli.faas;

import io.kerf.cli.Kerf;
import io.kerf.faas.control.ControlSettings;
import io.kerf.faas.node.Node;
import io.kerf.faas.node.NodeSettings;
import io.kerf.fold.FoldableProcess.Waking;
import io.kerf.fold.store.StoreSettings;
import io.kerf.text.Failures;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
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

    @Option(
            names = "--idletime",
            paramLabel = "S",
            converter = Units.Seconds.class,
            description = "Fold a sandbox after this many seconds without a request. Default: 60.")
    Duration idleTime = ControlSettings.DEFAULT.idleTime();

    @Option(
            names = "--memcap",
            paramLabel = "MB",
            converter = Units.Megabytes.class,
            description = "The memory for all sandboxes and bases. Default: ${DEFAULT-VALUE}.")
    int capMb = ControlSettings.DEFAULT.capMb();

    @Option(
            names = "--chunksperpage",
            paramLabel = "N",
            description = "Fingerprints of each page in the registry. Default: ${DEFAULT-VALUE}.")
    int chunksPerPage = StoreSettings.DEFAULT.chunksPerPage();

    @Option(
            names = "--patchthreshold",
            paramLabel = "BYTES",
            description = "Keep only patches smaller than this. Default: ${DEFAULT-VALUE}.")
    int patchThreshold = StoreSettings.DEFAULT.patchThreshold();

    @Option(
            names = "--keep",
            paramLabel = "PERCENT",
            converter = Units.Percent.class,
            description = "Leave working-set pages in place while a folded sandbox holds no more than this share of its"
                    + " warm memory. 0 is smallest, and wakes slower. Default: ${DEFAULT-VALUE}.")
    int keepPercent = StoreSettings.DEFAULT.keepPercent();

    @Option(names = "--no-userfaultfd", description = "Write every page back before a sandbox runs.")
    boolean noUserfaultfd;

    @Option(
            names = "--isolation",
            paramLabel = "MODE",
            description = "runc, none, or auto (the default): runc where it is installed and this user is root.")
    NodeSettings.Isolation isolation = NodeSettings.Isolation.AUTO;

    @Option(
            names = "--rootfs",
            paramLabel = "DIR",
            description = "The containers' root, instead of this machine's /usr.")
    @Nullable
    Path rootfs;

    @Override
    public Integer call() throws IOException {
        var settings = new NodeSettings(
                listen,
                new ControlSettings(idleTime, capMb, ControlSettings.DEFAULT.longestWait()),
                new StoreSettings(chunksPerPage, patchThreshold, keepPercent, true),
                noUserfaultfd ? Waking.ALL_FIRST : Waking.ON_DEMAND,
                isolation,
                rootfs);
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
