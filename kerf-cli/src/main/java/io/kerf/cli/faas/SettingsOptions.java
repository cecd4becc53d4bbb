package io.kerf.cli.faas;

import static java.util.Objects.requireNonNullElse;

import io.kerf.faas.control.ControlSettings;
import io.kerf.faas.node.NodeFolder;
import io.kerf.fold.store.StoreSettings;
import io.kerf.remote.settings.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** All settings of a live platform. */
final class SettingsOptions extends TuningOptions {
    @Option(names = "--policy", paramLabel = "NAME", description = "medes (the default), fixed or adaptive.")
    @Nullable
    String policy;

    @Option(
            names = "--chunksperpage",
            paramLabel = "N",
            description = "Fingerprints of each page in the registry. Default: 5.")
    @Nullable
    Integer chunksPerPage;

    @Option(
            names = "--patchthreshold",
            paramLabel = "BYTES",
            description = "Keep only patches smaller than this. Default: 4096.")
    @Nullable
    Integer patchThreshold;

    @Option(
            names = "--keep",
            paramLabel = "PERCENT",
            converter = Units.Percent.class,
            description = "Leave working-set pages in place while a folded sandbox holds no more than this share of its"
                    + " warm memory. 0 is smallest, and wakes slower. Default: 12.")
    @Nullable
    Integer keepPercent;

    record Chosen(ControlSettings control, StoreSettings store) {}

    /** Joins the flags to the file. If all is valid and the folder has no file yet, it gets one with the defaults. */
    Chosen read(Path folder) throws IOException {
        Path usual = folder.resolve(SettingsFile.NAME);
        Settings file = file(usual);
        var chosen = new Chosen(
                control(file, policy(file, policy)),
                new StoreSettings(
                        requireNonNullElse(chunksPerPage, file.get(SettingsFile.CHUNKS_PER_PAGE)),
                        requireNonNullElse(patchThreshold, file.get(SettingsFile.PATCH_THRESHOLD)),
                        requireNonNullElse(keepPercent, file.get(SettingsFile.KEEP)),
                        true,
                        dedupPerBase(file)));
        if (config == null && !Files.exists(usual)) {
            new NodeFolder(folder).create();
            file.save();
        }
        return chosen;
    }
}
