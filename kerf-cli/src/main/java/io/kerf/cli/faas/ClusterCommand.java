package io.kerf.cli.faas;

import io.kerf.faas.cluster.ClusterFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** A command that runs one part of a cluster until it is stopped. */
abstract class ClusterCommand extends ServingCommand {
    @Option(
            names = "--cluster",
            paramLabel = "FILE",
            description = "A cluster.json that lists the controller and agents.")
    @Nullable
    Path clusterFile;

    @Mixin
    SettingsOptions options;

    @Spec
    @Nullable
    CommandSpec clusterSpec;

    final Optional<ClusterFile> cluster() throws IOException {
        return clusterFile == null ? Optional.empty() : Optional.of(ClusterFile.read(clusterFile));
    }

    /** Both parts read the same settings, but a flag that would have no effect is a mistake. */
    final void refuse(String otherPart, String... flags) {
        for (String flag : flags) {
            if (clusterSpec != null
                    && clusterSpec.commandLine().getParseResult().hasMatchedOption(flag)) {
                throw new IllegalArgumentException(flag + " belongs to 'kerf faas " + otherPart + "'");
            }
        }
    }
}
