package io.kerf.cli.faas;

import io.kerf.faas.node.NodeSettings.Isolation;
import io.kerf.fold.FoldableProcess.Waking;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of a command that runs sandboxes on this machine. */
final class SandboxOptions {
    @Option(names = "--no-userfaultfd", description = "Write every page back before a sandbox runs.")
    boolean noUserfaultfd;

    @Option(
            names = "--isolation",
            paramLabel = "MODE",
            description = "runc, none, or auto (the default): runc where it is installed and this user is root.")
    Isolation isolation = Isolation.AUTO;

    @Option(
            names = "--rootfs",
            paramLabel = "DIR",
            description = "The containers' root, instead of this machine's /usr.")
    @Nullable
    Path rootfs;

    Waking waking() {
        return noUserfaultfd ? Waking.ALL_FIRST : Waking.ON_DEMAND;
    }
}
