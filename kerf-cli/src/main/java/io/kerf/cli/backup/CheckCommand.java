package io.kerf.cli.backup;

import com.fasterxml.jackson.core.JsonGenerator;
import io.kerf.backup.Repository;
import io.kerf.backup.upkeep.Check;
import io.kerf.cli.Json;
import io.kerf.cli.Kerf;
import io.kerf.cli.ProgressBar;
import io.kerf.text.Percentages;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "check", description = "Look for damage, and name the snapshots and files that it affects.")
final class CheckCommand extends ReportingCommand {
    @Option(names = "--read-data", description = "Also read every pack in full, which notices any flipped bit.")
    boolean readData;

    @Option(
            names = "--read-data-subset",
            paramLabel = "PERCENT",
            description = "Read a random share of the packs, such as 10%%.")
    @Nullable
    String subset;

    @Override
    public Integer call() throws IOException {
        double share = readData ? 1 : subset == null ? 0 : Percentages.parse(subset) / 100;
        Check.Result result;
        try (Repository repository = open();
                ProgressBar bar = ProgressBar.start(context(), "Checking")) {
            result = Check.run(repository, share, bar::update);
        }
        if (json) {
            context().out().json(Json.object(out -> write(out, result)));
        } else {
            print(result);
        }
        if (!result.isSound()) {
            long snapshots = result.losses().stream()
                    .map(Check.Loss::snapshot)
                    .distinct()
                    .count();
            throw new IOException("the repository is damaged, which affects " + Counts.of(snapshots, "snapshot")
                    + "; run 'kerf repair', then back up the same data again, or forget what stays damaged");
        }
        return Kerf.DONE;
    }

    private void print(Check.Result result) throws IOException {
        for (String problem : result.problems()) {
            context().out().line(problem);
        }
        for (Check.Loss loss : result.losses()) {
            context()
                    .out()
                    .line("snapshot " + loss.snapshot().brief() + ": " + Reporter.show(loss.path()) + ": "
                            + loss.reason());
        }
        if (result.isSound()) {
            context()
                    .out()
                    .line("No damage found in " + Counts.of(result.snapshots(), "snapshot") + " and "
                            + Counts.of(result.packs(), "pack") + ", of which " + result.packsRead()
                            + " read in full.");
        }
    }

    private static void write(JsonGenerator out, Check.Result result) throws IOException {
        out.writeBooleanField("sound", result.isSound());
        out.writeNumberField("snapshots", result.snapshots());
        out.writeNumberField("packs", result.packs());
        out.writeNumberField("packsRead", result.packsRead());
        Json.strings(out, "problems", result.problems());
        out.writeArrayFieldStart("affected");
        for (Check.Loss loss : result.losses()) {
            out.writeStartObject();
            out.writeStringField("snapshot", loss.snapshot().toString());
            out.writeStringField("path", Reporter.show(loss.path()));
            out.writeStringField("reason", loss.reason());
            out.writeEndObject();
        }
        out.writeEndArray();
    }
}
