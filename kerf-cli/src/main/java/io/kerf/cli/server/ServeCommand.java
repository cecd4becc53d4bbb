package io.kerf.cli.server;

import io.kerf.cli.Kerf;
import io.kerf.remote.endpoint.Endpoint;
import io.kerf.remote.ops.StopSignal;
import io.kerf.remote.server.AttestationSettings;
import io.kerf.remote.server.ServerSettings;
import io.kerf.remote.server.StorageServer;
import io.kerf.remote.server.StoreHome;
import io.kerf.remote.settings.Settings;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "serve", description = "Run a server on which users deduplicate against each other.")
final class ServeCommand extends ListeningCommand {
    @Option(
            names = "--storage",
            paramLabel = "URL",
            description = "Keep packs at s3://BUCKET/PREFIX, which other servers can share. Default: in DIR.")
    @Nullable
    String storage;

    @Option(
            names = "--catalog",
            paramLabel = "URL",
            description = "With --storage: the catalog, as jdbc:postgresql://HOST:PORT/DATABASE?user=NAME.")
    @Nullable
    String catalog;

    @Option(
            names = "--key-manager",
            paramLabel = "URL",
            description = "Where clients find 'kerf keymanager', as kerf://HOST:PORT. Default: this server hosts it.")
    @Nullable
    String keyManager;

    @Option(
            names = "--skip-shared-uploads",
            negatable = true,
            description = "Let clients prove that they have what others stored, instead of sending it.")
    @Nullable
    Boolean skipSharedUploads;

    @Option(
            names = "--key-manager-measurement",
            paramLabel = "HEX",
            description = "Refuse any key manager that does not attest this MRENCLAVE.")
    @Nullable
    String keyManagerMeasurement;

    @Option(
            names = "--prover-measurement",
            paramLabel = "HEX",
            description = "Grant ownership on the word of provers that attest this MRENCLAVE.")
    @Nullable
    String proverMeasurement;

    @Option(
            names = "--attestation-root",
            paramLabel = "FILE",
            description = "Trust this root certificate instead of Intel's.")
    @Nullable
    String attestationRoot;

    @Override
    public Integer call() throws IOException, InterruptedException {
        Settings settings = ServerSettings.in(folder)
                .with(ServerSettings.LISTEN, listen)
                .with(Endpoint.METRICS, metrics)
                .with(ServerSettings.STORAGE, storage)
                .with(ServerSettings.CATALOG, catalog)
                .with(ServerSettings.KEY_MANAGER, keyManager)
                .with(ServerSettings.SKIP_SHARED_UPLOADS, skipSharedUploads)
                .with(AttestationSettings.KEY_MANAGER, keyManagerMeasurement)
                .with(AttestationSettings.PROVER, proverMeasurement)
                .with(
                        AttestationSettings.ROOT,
                        attestationRoot == null || attestationRoot.isBlank()
                                ? attestationRoot
                                : Path.of(attestationRoot).toAbsolutePath().toString());
        StopSignal stop = StopSignal.install();
        try (StorageServer server =
                StorageServer.start(new StoreHome(folder, settings, context().environment()), context()::error)) {
            if (settings.get(ServerSettings.KEY_MANAGER).isEmpty()) {
                context()
                        .note("This server hosts the key manager too, so whoever controls it or copies " + folder
                                + " can test guesses at users' files without limit. Beyond a trial, run 'kerf keymanager'"
                                + " on another machine.");
            }
            announce(server.endpoint());
            stop.await();
        }
        return Kerf.DONE;
    }
}
