package io.kerf.cli.backup;

import io.kerf.cli.Json;
import io.kerf.cli.Kerf;
import io.kerf.cli.ProgressBar;
import io.kerf.remote.server.ServerSettings;
import io.kerf.remote.server.StoreHome;
import io.kerf.store.ObjectId;
import io.kerf.store.Store;
import io.kerf.store.local.PackStore;
import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "repair",
        description = {
            "Rebuild the catalog, mend packs, and set the rest of any damage aside.",
            "It needs no password. The next backup of the same data stores what was lost again."
        })
final class RepairCommand extends ReportingCommand {
    @Option(names = "--dir", paramLabel = "DIR", description = "Repair the store of the server with this folder.")
    @Nullable
    Path serverFolder;

    @Option(
            names = "--catalog",
            paramLabel = "URL",
            description =
                    "For servers' store at --repo s3://...: its database, as jdbc:postgresql://HOST:PORT/DATABASE.")
    @Nullable
    String catalog;

    @Option(
            names = "--take-over",
            description = "For a repository in a bucket: replace a writer that has died on another machine.")
    boolean takeOver;

    @Override
    public Integer call() throws IOException {
        Store.RepairReport report;
        try (Store store = openForRepair();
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

    private Store openForRepair() throws IOException {
        if (serverFolder != null) {
            if (repo != null || catalog != null || takeOver) {
                throw new IllegalArgumentException("--dir goes with none of --repo, --catalog and --take-over");
            }
            return new StoreHome(
                            serverFolder,
                            ServerSettings.in(serverFolder),
                            context().environment())
                    .openForRepair()
                    .as(PackStore.SOLE_OWNER);
        }
        if (catalog == null && !takeOver) {
            return location().openStoreForRepair();
        }
        if (!(location() instanceof BucketLocation bucket) || (catalog != null && takeOver)) {
            throw new IllegalArgumentException(
                    "--catalog and --take-over each need --repo s3://BUCKET/PREFIX, and do not go together");
        }
        return catalog != null ? bucket.openSharedForRepair(catalog) : bucket.takeOver();
    }
}
