package io.kerf.cli.server;

import static io.kerf.cli.Preparation.run;

import io.kerf.cli.Preparation;
import io.kerf.remote.server.ServerSettings;
import io.kerf.remote.server.StorageServer;
import io.kerf.remote.server.StoreHome;
import io.kerf.remote.settings.Settings;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;

/**
 * Runs common commands against a throwaway server on loopback, so that the launcher can record the network's classes.
 * They get an ahead-of-time cache of their own, since a JVM loads all that its cache holds.
 */
public final class Rehearsal {
    private Rehearsal() {}

    /** The last argument is a scratch folder. */
    public static void main(String[] args) throws IOException {
        Path folder = Path.of(args[args.length - 1]);
        Path data = Preparation.writeSample(folder);
        Path own = folder.resolve("server");
        Settings settings = ServerSettings.in(own).with(ServerSettings.LISTEN, "127.0.0.1:0");
        try (StorageServer server = StorageServer.start(new StoreHome(own, settings, Map.of()), _ -> {})) {
            var environment = Map.of(
                    "KERF_PASSWORD", "rehearsal",
                    "HOME", folder.toString(),
                    "KERF_REPO", server.endpoint().address().toUrl());
            run(environment, "init", "--invite", run(environment, "user", "add", "user", "--dir", own.toString()));
            run(environment, "backup", data.toString());
            run(environment, "backup", data.toString(), "--json");
            run(environment, "backup", data.toString(), "--reread", "--chunker", Preparation.SMALL_CHUNKS);
            run(
                    environment,
                    "restore",
                    "latest",
                    "--target",
                    folder.resolve("restored").toString());
        }
    }
}
