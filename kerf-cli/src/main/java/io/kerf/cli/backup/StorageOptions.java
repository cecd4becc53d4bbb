package io.kerf.cli.backup;

import io.kerf.backup.write.BackupSettings;
import io.kerf.cli.Context;
import io.kerf.delta.Zstd;
import java.io.IOException;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The options that say how new data is stored. */
final class StorageOptions {
    @Option(
            names = "--compression",
            paramLabel = "LEVEL",
            description = "The Zstandard level, from 1 to 19, or off. Default: 3.")
    String compression = Integer.toString(Zstd.DEFAULT_LEVEL);

    @Option(names = "--no-patch", description = "Store similar data whole instead of as patches.")
    boolean noPatch;

    @Option(
            names = "--chunker",
            paramLabel = "SPEC",
            description =
                    "How to cut large files. Default: a server's setting, else " + BackupSettings.DEFAULT_CHUNKER + ".")
    @Nullable
    String chunker;

    @Spec(Spec.Target.MIXEE)
    CommandSpec command;

    BackupSettings settings(Context context, boolean reread, boolean dryRun) throws IOException {
        int level = level();
        String spec = chunker != null ? chunker : chunkerOfDestination(context);
        return new BackupSettings(spec, level, !noPatch, reread, dryRun, context.cacheFolder());
    }

    private String chunkerOfDestination(Context context) throws IOException {
        if (command.userObject() instanceof BackupCommand backup && backup.isPrivate) {
            // Private data is shared with no one, so a server has no say in how it is cut.
            return BackupSettings.DEFAULT_CHUNKER;
        }
        if (!(command.userObject() instanceof CopyCommand copy)) {
            return ((RepositoryCommand) command.userObject()).location().chunker();
        }
        Location destination = Location.parse(copy.to, context);
        String spec = destination.chunker();
        if (destination.folder().isEmpty()) {
            // A copy makes a connection of its own.
            destination.openStore().close();
        }
        return spec;
    }

    private int level() {
        String level = compression.strip().toLowerCase(Locale.ROOT);
        if (level.equals("off") || level.equals("none")) {
            return 0;
        }
        if (!level.matches("\\d{1,3}")) {
            throw new IllegalArgumentException(
                    "--compression is a level from 1 to 19, or off, not '" + compression + "'");
        }
        return Integer.parseInt(level);
    }
}
