package io.kerf.cli.backup;

import io.kerf.backup.write.BackupSettings;
import io.kerf.cli.Context;
import io.kerf.delta.Zstd;
import java.util.Locale;
import picocli.CommandLine.Option;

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
            description = "How to cut large files. Default: kerf:min=64k,avg=256k,max=1m.")
    String chunker = BackupSettings.DEFAULT_CHUNKER;

    BackupSettings settings(Context context, boolean reread, boolean dryRun) {
        return new BackupSettings(chunker, level(), !noPatch, reread, dryRun, context.cacheFolder());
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
