package io.kerf.cli.backup;

import io.kerf.backup.Repository;
import io.kerf.backup.upkeep.Stats;
import io.kerf.cli.Json;
import io.kerf.cli.Kerf;
import io.kerf.text.Sizes;
import java.io.IOException;
import java.util.List;
import picocli.CommandLine.Command;

@Command(name = "stats", description = "Show how much is stored, and what saved the rest.")
final class StatsCommand extends ReportingCommand {
    @Override
    public Integer call() throws IOException {
        Stats stats;
        try (Repository repository = open()) {
            stats = Stats.of(repository);
        }
        if (json) {
            context().out().json(Json.object(out -> {
                out.writeNumberField("snapshots", stats.snapshots());
                out.writeNumberField("files", stats.files());
                out.writeNumberField("bytes", stats.fileBytes());
                out.writeNumberField("chunks", stats.chunks());
                out.writeNumberField("patchedChunks", stats.patchedChunks());
                out.writeNumberField("savedByDuplicates", stats.savedByDuplicates());
                out.writeNumberField("savedByPatches", stats.savedByPatches());
                out.writeNumberField("savedByCompression", stats.savedByCompression());
                out.writeNumberField("otherBytes", stats.otherBytes());
                out.writeNumberField("storedBytes", stats.storedBytes());
            }));
        } else {
            context()
                    .out()
                    .table(List.of(
                            row(
                                    "In snapshots",
                                    stats.fileBytes(),
                                    Counts.of(stats.files(), "file") + " in "
                                            + Counts.of(stats.snapshots(), "snapshot")),
                            row("Saved by duplicates", stats.savedByDuplicates(), ""),
                            row(
                                    "Saved by patches",
                                    stats.savedByPatches(),
                                    stats.patchedChunks() + " of " + Counts.of(stats.chunks(), "chunk")),
                            row("Saved by compression", stats.savedByCompression(), ""),
                            row("Added", stats.otherBytes(), "metadata, old bases, and what prune would delete"),
                            row("Stored", stats.storedBytes(), "")));
        }
        if (!stats.isComplete()) {
            throw new IOException("damage kept part of the repository from being counted; run 'kerf check'");
        }
        return Kerf.DONE;
    }

    private static List<String> row(String name, long bytes, String detail) {
        String size = Sizes.format(bytes);
        return List.of(name, " ".repeat(Math.max(0, 8 - size.length())) + size, detail);
    }
}
