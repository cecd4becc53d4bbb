package io.kerf.cli.faas;

import io.kerf.faas.cluster.ClusterFile;
import io.kerf.remote.rpc.Address;
import io.kerf.text.Failures;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** A command that runs one part of a cluster until it is stopped. */
abstract class ClusterCommand extends PlatformCommand {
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

    /** {@code HOST:PORT}, which is looked up only when it is used. */
    static final class HostAndPort implements ITypeConverter<Address> {
        @Override
        public Address convert(String text) {
            return Address.parse(text.strip().matches("\\d+") ? ":" + text.strip() : text);
        }
    }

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

    final void warn(String warning) {
        context().error("warning: " + warning);
    }

    final void closeAtExit(Closeable part) {
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            try {
                part.close();
            } catch (IOException e) {
                context().error(Failures.describe(e));
            }
        }));
    }

    final void announce(String line, Map<String, String> fields) throws IOException {
        if (json) {
            printJson(fields);
        } else {
            context().out().line(line);
        }
        context().out().flush();
    }
}
