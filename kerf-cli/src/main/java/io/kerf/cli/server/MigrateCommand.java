package io.kerf.cli.server;

import io.kerf.cli.Json;
import io.kerf.cli.Kerf;
import io.kerf.cli.KerfCommand;
import io.kerf.cli.ProgressBar;
import io.kerf.remote.server.ServerFolder;
import io.kerf.remote.server.ServerSettings;
import io.kerf.remote.server.StoreHome;
import io.kerf.remote.settings.Settings;
import io.kerf.store.DamagedException;
import io.kerf.store.local.Migration;
import io.kerf.store.s3.S3Address;
import io.kerf.text.Sizes;
import java.io.IOException;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "migrate",
        description = {
            "Move a stopped server's store to S3 and PostgreSQL.",
            "It can be interrupted and run again. The old store is kept until you delete it."
        })
final class MigrateCommand extends KerfCommand {
    @Option(names = "--dir", required = true, paramLabel = "DIR", description = "The server's folder.")
    Path folder;

    @Option(names = "--storage", required = true, paramLabel = "URL", description = "An empty s3://BUCKET/PREFIX.")
    String storage;

    @Option(
            names = "--catalog",
            required = true,
            paramLabel = "URL",
            description = "An unused database, as jdbc:postgresql://HOST:PORT/DATABASE.")
    String catalog;

    @Option(names = "--json", description = "Print the result as JSON.")
    boolean json;

    @Override
    public Integer call() throws IOException {
        S3Address bucket = S3Address.parse(storage);
        Settings settings =
                ServerSettings.in(folder).with(ServerSettings.STORAGE, storage).with(ServerSettings.CATALOG, catalog);
        Migration.Report report;
        try (ProgressBar bar = ProgressBar.start(context(), "Moving")) {
            report = new StoreHome(folder, settings, context().environment()).migrate(bar::update);
        } catch (DamagedException damage) {
            throw ServerFolder.explain(folder, damage);
        }
        if (json) {
            context().out().json(Json.object(out -> {
                out.writeNumberField("packs", report.packs());
                out.writeNumberField("bytes", report.bytes());
                out.writeNumberField("snapshots", report.snapshots());
            }));
        } else {
            context()
                    .out()
                    .line("Moved " + report.snapshots() + (report.snapshots() == 1 ? " snapshot (" : " snapshots (")
                            + Sizes.format(report.bytes()) + ") to " + bucket + ", and read every pack back.");
        }
        context()
                .note("Start the server with 'kerf serve --dir " + folder + "'. It no longer needs "
                        + folder.resolve(StoreHome.MOVED) + ".");
        return Kerf.DONE;
    }
}
