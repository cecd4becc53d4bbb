package io.kerf.cli.backup;

import io.kerf.cli.Json;
import io.kerf.cli.Kerf;
import io.kerf.cli.ProgressBar;
import io.kerf.store.Store;
import io.kerf.text.Sizes;
import java.io.IOException;
import picocli.CommandLine.Command;

@Command(
        name = "prune",
        description = {
            "Free the space that no snapshot needs.",
            "It needs no password, and may run beside backups and restores."
        })
final class PruneCommand extends ReportingCommand {
    @Override
    public Integer call() throws IOException {
        Store.PruneReport report;
        try (Store store = openStore();
                ProgressBar bar = ProgressBar.start(context(), "Pruning")) {
            report = store.prune(bar::update);
        }
        report.notes().forEach(context()::note);
        if (json) {
            context().out().json(Json.object(out -> {
                out.writeNumberField("objectsDeleted", report.objectsDeleted());
                out.writeNumberField("freedBytes", report.bytesFreed());
                out.writeNumberField("storedBytes", report.storedBytes());
                out.writeNumberField("deadBytes", report.deadBytes());
            }));
        } else {
            context()
                    .out()
                    .line("Freed " + Sizes.format(report.bytesFreed()) + ". Packs now hold "
                            + Sizes.format(report.storedBytes()) + ", of which " + Sizes.format(report.deadBytes())
                            + " unused.");
        }
        return Kerf.DONE;
    }
}
