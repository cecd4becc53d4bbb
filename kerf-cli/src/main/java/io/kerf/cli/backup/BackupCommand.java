package io.kerf.cli.backup;

import io.kerf.backup.Repository;
import io.kerf.backup.Workers;
import io.kerf.backup.format.Label;
import io.kerf.backup.format.Snapshot;
import io.kerf.backup.scan.FileSource;
import io.kerf.backup.write.Backup;
import io.kerf.backup.write.BackupSettings;
import io.kerf.backup.write.Source;
import io.kerf.cli.Json;
import io.kerf.cli.Kerf;
import io.kerf.cli.ProgressBar;
import io.kerf.cli.VectorModule;
import io.kerf.keys.Keyring;
import io.kerf.store.local.PackStore;
import io.kerf.store.local.StoreConfig;
import io.kerf.text.Durations;
import io.kerf.text.Sizes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "backup", description = "Save files and folders as a new snapshot.")
final class BackupCommand extends ReportingCommand {
    @Mixin
    SourceOptions sources;

    @Mixin
    StorageOptions storage;

    @Option(names = "--tag", paramLabel = "TAG", description = "Label the snapshot; may be repeated.")
    List<String> tags = new ArrayList<>();

    @Option(names = "--host", paramLabel = "NAME", description = "Record this host name instead of the machine's.")
    @Nullable
    String host;

    @Option(names = "--time", paramLabel = "TIME", description = "Record this earlier time instead of now.")
    @Nullable
    String time;

    @Option(
            names = "--private",
            description = "Seal under keys of your own, so that nothing is shared with a server's other users.")
    boolean isPrivate;

    @Option(names = "--reread", description = "Read every file, even those that look unchanged.")
    boolean reread;

    @Option(
            names = {"-n", "--dry-run"},
            description = "Report what would be stored, and store nothing.")
    boolean dryRun;

    @Option(
            names = {"-v", "--verbose"},
            description = "Name each new or changed file.")
    boolean verbose;

    @Override
    public Integer call() throws IOException {
        long startNanos = System.nanoTime();
        BackupSettings settings = storage.settings(context(), reread, dryRun);
        Instant givenTime = givenTime();
        SourceOptions.Checked checked = sources.check(context());
        Backup.Result result;
        try (Repository repository = isFirstUse() ? createDefault() : open();
                ProgressBar bar = ProgressBar.start(context(), "Saving")) {
            var reporter = new Reporter(bar, verbose);
            Source source = checked.with(ownFolders(), reporter);
            if (bar.isShown() && source instanceof FileSource files) {
                var _ = repository.workers().blocking(files::measure).thenAccept(bar::expect);
            }
            var label = new Label(
                    givenTime != null ? givenTime : Instant.now(),
                    host != null ? host : Machine.hostName(),
                    System.getProperty("user.name"),
                    source.subject(),
                    Tags.split(tags),
                    isPrivate,
                    null);
            VectorModule.load();
            result = new Backup(repository, settings, reporter).run(source, label);
        }
        report(result, Duration.ofNanos(System.nanoTime() - startNanos));
        return result.snapshot().totals().flawed() == 0 ? Kerf.DONE : Kerf.SAVED_WITH_OMISSIONS;
    }

    /** The next backup trusts files that last changed before this time, so it must not lie ahead. */
    private @Nullable Instant givenTime() {
        Instant given = time == null ? null : Times.parse(time);
        if (given != null && (given.isAfter(Instant.now()) || given.isBefore(Instant.EPOCH))) {
            throw new IllegalArgumentException("--time must lie between 1970 and now");
        }
        return given;
    }

    private Repository createDefault() throws IOException {
        if (dryRun) {
            return Repository.withoutKeyManager(
                    PackStore.empty().as(PackStore.SOLE_OWNER), Keyring.generate(), Workers.onAllCores());
        }
        FolderLocation location = defaultLocation();
        Keyring keyring = create(location, StoreConfig.fresh(StoreConfig.DEFAULT_PACK_SIZE, 0));
        context().note("Created a repository at " + location);
        return location.withKeys(location.openStore(), keyring, Workers.onAllCores());
    }

    private List<Path> ownFolders() {
        var folders = new ArrayList<>(List.of(context().cacheFolder()));
        location().folder().ifPresent(folders::add);
        try {
            if (!dryRun) {
                // It must exist by now to be recognised during the walk.
                Files.createDirectories(context().cacheFolder());
            }
        } catch (IOException noCache) {
            context()
                    .note("The cache " + context().cacheFolder()
                            + " cannot be made; backups work without it, more slowly.");
        }
        return folders;
    }

    private void report(Backup.Result result, Duration took) throws IOException {
        Snapshot.Totals totals = result.snapshot().totals();
        long saved = Math.max(0, totals.bytes() - result.storedBytes());
        if (json) {
            context().out().json(Json.object(out -> {
                out.writeStringField(
                        "id", dryRun ? null : result.snapshot().id().toString());
                SnapshotsCommand.writeTotals(out, totals);
                out.writeNumberField("readBytes", result.readBytes());
                out.writeNumberField("newBytes", result.newBytes());
                out.writeNumberField("storedBytes", result.storedBytes());
                out.writeNumberField("savedBytes", saved);
                out.writeNumberField("seconds", took.toMillis() / 1000.0);
            }));
            return;
        }
        double savedPercent = Math.floor(1000.0 * saved / Math.max(1, totals.bytes())) / 10;
        context()
                .out()
                .line((dryRun ? "Dry run" : "Snapshot " + result.snapshot().id().brief()) + ": "
                        + Counts.of(totals.files(), "file") + ", " + Sizes.format(totals.bytes())
                        + "; read " + Sizes.format(result.readBytes())
                        + ", new " + Sizes.format(result.newBytes())
                        + (dryRun ? ", would be stored " : ", stored ") + Sizes.format(result.storedBytes())
                        + String.format(Locale.ROOT, ", saved %.1f%%, in ", savedPercent) + Durations.format(took)
                        + (totals.flawed() > 0 ? "; " + totals.flawed() + " not saved in full" : ""));
    }
}
