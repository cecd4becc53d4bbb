package io.kerf.cli.backup;

import io.kerf.backup.Repository;
import io.kerf.backup.WrongPasswordException;
import io.kerf.backup.format.Snapshot;
import io.kerf.backup.read.Snapshots;
import io.kerf.backup.upkeep.Copy;
import io.kerf.backup.write.Backup;
import io.kerf.backup.write.BackupSettings;
import io.kerf.cli.Json;
import io.kerf.cli.Kerf;
import io.kerf.cli.ProgressBar;
import io.kerf.cli.VectorModule;
import io.kerf.store.DamagedException;
import io.kerf.text.Sizes;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "copy", description = "Copy snapshots to another repository, sending only what it lacks.")
final class CopyCommand extends ReportingCommand {
    @Parameters(paramLabel = "SNAP", description = "The snapshots to copy. Default: all.")
    List<String> names = new ArrayList<>();

    @Option(
            names = "--to",
            required = true,
            paramLabel = "REPO",
            description = "The repository to copy to, made with init.")
    String to;

    @Option(
            names = "--to-password-file",
            paramLabel = "FILE",
            description = "Its password. Default: KERF_TO_PASSWORD_FILE, KERF_TO_PASSWORD, else the same password.")
    @Nullable
    Path toPasswordFile;

    @Mixin
    StorageOptions storage;

    private boolean metDamage;

    @Override
    public Integer call() throws IOException {
        VectorModule.load();
        BackupSettings settings = storage.settings(context(), false, false);
        var results = new LinkedHashMap<Snapshot, Optional<Backup.Result>>();
        try (Repository source = open();
                Repository destination = openDestination();
                ProgressBar bar = ProgressBar.start(context(), "Copying")) {
            var copy = new Copy(source, destination, settings, new Reporter(bar, false));
            for (Snapshot snapshot : chosen(Snapshots.of(source))) {
                bar.expect(snapshot.totals().bytes());
                try {
                    results.put(snapshot, copy.run(snapshot));
                } catch (DamagedException damage) {
                    metDamage = true;
                    bar.note("kerf: snapshot " + snapshot.id().brief() + " was not copied: " + damage.getMessage());
                }
            }
        }
        report(results);
        return metDamage ? Kerf.FAILED : Kerf.DONE;
    }

    private Repository openDestination() throws IOException {
        Location location = Location.parse(to, context());
        var passwords = new PasswordSource(context(), toPasswordFile, "--to-password-file", "KERF_TO_PASSWORD");
        Optional<String> given = passwords.given();
        try {
            return open(location, location.openStore(), () -> given.isPresent() ? given.get() : password());
        } catch (WrongPasswordException wrong) {
            if (given.isEmpty() && context().terminal().showsErrors()) {
                return open(
                        location,
                        location.openStore(),
                        () -> passwords.givenOrAsked("Password for the other repository: "));
            }
            throw new IOException(
                    "wrong password for " + location + "; give its own with --to-password-file or KERF_TO_PASSWORD",
                    wrong);
        }
    }

    private List<Snapshot> chosen(Snapshots snapshots) throws IOException {
        if (names.isEmpty()) {
            snapshots
                    .unreadable()
                    .forEach((id, reason) -> context().error("snapshot " + id.brief() + " was not copied: " + reason));
            metDamage = !snapshots.unreadable().isEmpty();
            return snapshots.readable();
        }
        var named = new ArrayList<Snapshot>();
        for (String name : names) {
            named.add(snapshots.find(name));
        }
        return snapshots.readable().stream().filter(named::contains).toList();
    }

    private void report(Map<Snapshot, Optional<Backup.Result>> results) throws IOException {
        if (json) {
            context().out().json(Json.array(out -> {
                for (var result : results.entrySet()) {
                    out.writeStartObject();
                    out.writeStringField("id", result.getKey().id().toString());
                    out.writeStringField(
                            "copy",
                            result.getValue()
                                    .map(made -> made.snapshot().id().toString())
                                    .orElse(null));
                    out.writeNumberField(
                            "readBytes",
                            result.getValue().map(Backup.Result::readBytes).orElse(0L));
                    out.writeNumberField(
                            "storedBytes",
                            result.getValue().map(Backup.Result::storedBytes).orElse(0L));
                    out.writeEndObject();
                }
            }));
            return;
        }
        for (var result : results.entrySet()) {
            context()
                    .out()
                    .line("Snapshot " + result.getKey().id().brief()
                            + result.getValue()
                                    .map(made ->
                                            " copied as " + made.snapshot().id().brief() + ", stored "
                                                    + Sizes.format(made.storedBytes()))
                                    .orElse(" is there already"));
        }
    }
}
