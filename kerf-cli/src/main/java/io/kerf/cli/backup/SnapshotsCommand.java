package io.kerf.cli.backup;

import com.fasterxml.jackson.core.JsonGenerator;
import io.kerf.backup.Repository;
import io.kerf.backup.format.Label;
import io.kerf.backup.format.Snapshot;
import io.kerf.backup.read.Snapshots;
import io.kerf.cli.Json;
import io.kerf.cli.Kerf;
import io.kerf.text.Sizes;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "snapshots", description = "List the snapshots, oldest first.")
final class SnapshotsCommand extends ReportingCommand {
    @Option(names = "--tag", paramLabel = "TAG", description = "Only those with this tag.")
    List<String> tags = new ArrayList<>();

    @Override
    public Integer call() throws IOException {
        Snapshots all;
        try (Repository repository = open()) {
            all = Snapshots.of(repository);
        }
        List<Snapshot> shown = all.readable().stream()
                .filter(snapshot -> snapshot.label().tags().containsAll(Tags.split(tags)))
                .toList();
        if (json) {
            context().out().json(Json.array(out -> {
                for (Snapshot snapshot : shown) {
                    Json.object(fields -> writeFields(fields, snapshot)).writeTo(out);
                }
            }));
        } else {
            var rows = new ArrayList<>(List.of(List.of("ID", "Time", "Host", "Size", "Tags", "Paths")));
            shown.forEach(snapshot -> rows.add(row(snapshot)));
            context().out().table(rows);
        }
        all.unreadable()
                .forEach((id, reason) -> context()
                        .error("snapshot " + id.brief() + " cannot be opened: " + reason + "; run 'kerf repair'"));
        return all.unreadable().isEmpty() ? Kerf.DONE : Kerf.FAILED;
    }

    static void writeFields(JsonGenerator out, Snapshot snapshot) throws IOException {
        Label label = snapshot.label();
        out.writeStringField("id", snapshot.id().toString());
        out.writeStringField("time", label.time().toString());
        out.writeStringField("host", label.host());
        out.writeStringField("user", label.user());
        Json.strings(
                out,
                "paths",
                label.subject().paths().stream().map(Reporter::show).toList());
        Json.strings(out, "sources", label.subject().sources());
        Json.strings(out, "tags", label.tags());
        out.writeBooleanField("private", label.isPrivate());
        out.writeStringField("original", snapshot.originalId().toString());
        writeTotals(out, snapshot.totals());
    }

    static void writeTotals(JsonGenerator out, Snapshot.Totals totals) throws IOException {
        out.writeNumberField("files", totals.files());
        out.writeNumberField("folders", totals.folders());
        out.writeNumberField("bytes", totals.bytes());
        out.writeNumberField("omissions", totals.flawed());
    }

    private static List<String> row(Snapshot snapshot) {
        Label label = snapshot.label();
        long flawed = snapshot.totals().flawed();
        return List.of(
                snapshot.id().brief(),
                Times.show(label.time()),
                label.host(),
                Sizes.format(snapshot.totals().bytes()),
                String.join(",", label.tags()),
                label.subject().describe() + (flawed == 0 ? "" : " (" + Counts.of(flawed, "omission") + ")"));
    }
}
