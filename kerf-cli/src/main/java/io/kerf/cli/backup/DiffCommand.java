package io.kerf.cli.backup;

import io.kerf.backup.Repository;
import io.kerf.backup.format.Snapshot;
import io.kerf.backup.read.Snapshots;
import io.kerf.backup.upkeep.Diff;
import io.kerf.cli.Json;
import io.kerf.cli.Kerf;
import java.io.IOException;
import java.util.Locale;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
        name = "diff",
        description = {
            "Show what differs between two snapshots.",
            "+ added, - removed, M modified, U only its mode, owner, time or attributes."
        })
final class DiffCommand extends ReportingCommand {
    @Parameters(index = "0", paramLabel = "OLD", description = "The start of a snapshot's ID, or latest.")
    String older;

    @Parameters(index = "1", paramLabel = "NEW", description = "The snapshot to compare it with.")
    String newer;

    @Override
    public Integer call() throws IOException {
        try (Repository repository = open()) {
            Snapshots snapshots = Snapshots.of(repository);
            Snapshot from = snapshots.find(older);
            Snapshot to = snapshots.find(newer);
            var diff = new Diff(repository);
            if (json) {
                context()
                        .out()
                        .json(Json.array(out -> diff.run(from, to, (path, change) -> {
                            out.writeStartObject();
                            out.writeStringField("path", Reporter.show(path));
                            out.writeStringField("change", change.name().toLowerCase(Locale.ROOT));
                            out.writeEndObject();
                        })));
            } else {
                diff.run(from, to, (path, change) -> context().out().line(letter(change) + " " + Reporter.show(path)));
            }
        }
        return Kerf.DONE;
    }

    private static char letter(Diff.Change change) {
        return switch (change) {
            case ADDED -> '+';
            case REMOVED -> '-';
            case MODIFIED -> 'M';
            case METADATA -> 'U';
        };
    }
}
