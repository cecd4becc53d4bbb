package io.kerf.cli.backup;

import io.kerf.backup.Repository;
import io.kerf.backup.format.Entry;
import io.kerf.backup.read.EntryCursor;
import io.kerf.backup.read.Snapshots;
import io.kerf.backup.restore.Cat;
import io.kerf.cli.Kerf;
import io.kerf.cli.ProgressBar;
import io.kerf.posix.BytePath;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "cat", description = "Write one file of a snapshot to standard output.")
final class CatCommand extends RepositoryCommand {
    @Parameters(index = "0", paramLabel = "SNAP", description = "The start of a snapshot's ID, or latest.")
    String snapshot;

    @Parameters(index = "1", paramLabel = "PATH", description = "The file, as ls shows it.")
    String path;

    @Override
    public Integer call() throws IOException {
        try (Repository repository = open();
                ProgressBar bar = ProgressBar.besideOutput(context(), "Reading")) {
            Entry entry = new EntryCursor(repository, Snapshots.of(repository).find(snapshot), EntryCursor.OnGap.FAIL)
                    .find(BytePath.of(path).asStored());
            bar.expect(entry.size());
            Cat.write(repository, entry, context().out().bytes(), new Reporter(bar, false));
        }
        return Kerf.DONE;
    }
}
