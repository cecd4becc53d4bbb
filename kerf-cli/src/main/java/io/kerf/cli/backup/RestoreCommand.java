package io.kerf.cli.backup;

import io.kerf.backup.Patterns;
import io.kerf.backup.Repository;
import io.kerf.backup.format.Snapshot;
import io.kerf.backup.read.Snapshots;
import io.kerf.backup.restore.Restore;
import io.kerf.backup.restore.TarRestore;
import io.kerf.cli.Json;
import io.kerf.cli.Kerf;
import io.kerf.cli.ProgressBar;
import io.kerf.posix.BytePath;
import io.kerf.posix.FileSystem;
import io.kerf.posix.Stat;
import io.kerf.text.Sizes;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "restore", description = "Put a snapshot back, into a folder or as a tar stream.")
final class RestoreCommand extends ReportingCommand {
    @Parameters(paramLabel = "SNAP", description = "The start of a snapshot's ID, or latest.")
    String name;

    @Option(
            names = {"-t", "--target"},
            paramLabel = "DIR",
            description = "The folder to restore into; it is created if needed.")
    String target = "";

    @Option(names = "--tar", description = "Write a tar archive to standard output instead.")
    boolean tar;

    @Option(
            names = {"-i", "--include"},
            paramLabel = "PATTERN",
            description = "Only what matches, such as 'docs/notes.txt' or '*.jpg'; may be repeated.")
    List<String> includes = new ArrayList<>();

    @Option(names = "--overwrite", description = "Replace files that exist in the target.")
    boolean overwrite;

    @Option(
            names = "--keep-damaged",
            description = "Keep what is left of a damaged file as NAME.kerf-damaged, with zeros in its gaps.")
    boolean keepDamaged;

    @Override
    public Integer call() throws IOException {
        checkDestination();
        var included = new Patterns(includes);
        Snapshot snapshot;
        Restore.Result result;
        try (Repository repository = open();
                ProgressBar bar = ProgressBar.start(context(), "Restoring")) {
            snapshot = Snapshots.of(repository).find(name);
            bar.expect(included.isEmpty() ? snapshot.totals().bytes() : 0);
            var reporter = new Reporter(bar, false);
            if (tar) {
                new TarRestore(repository, context().out().bytes(), reporter).run(snapshot, included);
                return Kerf.DONE;
            }
            result = new Restore(
                            repository,
                            new Restore.Settings(included, overwrite, keepDamaged, credentialFiles()),
                            reporter)
                    .run(snapshot, FileSystem.local(), BytePath.of(target));
        }
        report(snapshot, result);
        if (result.problems() > 0) {
            throw new IOException("the restore is incomplete: " + Counts.of(result.problems(), "problem")
                    + ", listed above" + (result.metDamage() ? "; 'kerf repair' may mend the repository" : ""));
        }
        return Kerf.DONE;
    }

    private List<Stat> credentialFiles() {
        var passwords = new ArrayList<>(List.of(generatedPassword()));
        passwordSource().namedFile().ifPresent(passwords::add);
        return overwrite ? CredentialFiles.find(passwords, context().enrolmentFolder()) : List.of();
    }

    private void checkDestination() {
        if (tar != target.isEmpty()) {
            throw new IllegalArgumentException("say where to restore: either --target DIR or --tar");
        }
        if (tar && (json || overwrite || keepDamaged)) {
            throw new IllegalArgumentException(
                    "--json, --overwrite and --keep-damaged go with --target, not with --tar");
        }
        if (tar && context().terminal().showsOutput()) {
            throw new IllegalArgumentException(
                    "--tar writes an archive to standard output; redirect it, as in '> snapshot.tar'");
        }
    }

    private void report(Snapshot snapshot, Restore.Result result) throws IOException {
        if (json) {
            context().out().json(Json.object(out -> {
                out.writeStringField("id", snapshot.id().toString());
                out.writeNumberField("entries", result.entries());
                out.writeNumberField("bytes", result.bytes());
                out.writeNumberField("problems", result.problems());
            }));
        } else {
            context()
                    .out()
                    .line("Restored " + Counts.of(result.entries(), "entry") + ", " + Sizes.format(result.bytes())
                            + ", from snapshot " + snapshot.id().brief() + " into " + target);
        }
    }
}
