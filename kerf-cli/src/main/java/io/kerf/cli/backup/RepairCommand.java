package io.kerf.cli.backup;

import io.kerf.cli.Json;
import io.kerf.cli.Kerf;
import io.kerf.cli.ProgressBar;
import io.kerf.store.ObjectId;
import io.kerf.store.Store;
import java.io.IOException;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;

@Command(
        name = "repair",
        description = {
            "Rebuild the catalog, mend packs, and set the rest of any damage aside.",
            "It needs no password. The next backup of the same data stores what was lost again."
        })
final class RepairCommand extends ReportingCommand {
    @Override
    public Integer call() throws IOException {
        Store.RepairReport report;
        try (Store store = location().openStoreForRepair();
                ProgressBar bar = ProgressBar.start(context(), "Repairing")) {
            report = store.repair(bar::update);
        }
        if (json) {
            context().out().json(Json.object(out -> {
                out.writeBooleanField("catalogRebuilt", report.catalogRebuilt());
                out.writeNumberField("packs", report.packs());
                out.writeNumberField("packsMended", report.packsMended());
                out.writeNumberField("packsSetAside", report.packsSetAside());
                out.writeNumberField("packsMissing", report.packsMissing());
                Json.strings(out, "damagedSnapshots", report.damagedSnapshots());
            }));
        } else {
            context()
                    .out()
                    .line((report.catalogRebuilt() ? "Rebuilt the catalog from " : "Read ")
                            + Counts.of(report.packs(), "pack") + ": " + report.packsMended() + " mended, "
                            + report.packsSetAside() + " set aside, " + report.packsMissing() + " missing.");
        }
        if (!report.damagedSnapshots().isEmpty()) {
            context()
                    .note(
                            "Data is still lost from "
                                    + Counts.of(report.damagedSnapshots().size(), "snapshot") + " ("
                                    + report.damagedSnapshots().stream()
                                            .map(ObjectId::brief)
                                            .collect(Collectors.joining(", "))
                                    + "). 'kerf check' names the files, and a backup of the same data heals them, unless what is lost is an older version that they are patches of.");
        }
        return Kerf.DONE;
    }
}
