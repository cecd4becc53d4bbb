package io.kerf.cli.server;

import io.kerf.cli.Kerf;
import io.kerf.keys.attest.Platform;
import io.kerf.remote.endpoint.Endpoint;
import io.kerf.remote.keymanager.Enclosure;
import io.kerf.remote.keymanager.KeyManager;
import io.kerf.remote.ops.StopSignal;
import io.kerf.remote.settings.Settings;
import io.kerf.remote.trust.Certificates;
import io.kerf.remote.trust.Invite;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "keymanager", description = "Run a server's key manager apart from it.")
final class KeyManagerCommand extends ListeningCommand {
    @Option(names = "--server", paramLabel = "URL", description = "The storage server, as kerf://HOST:PORT.")
    @Nullable
    String server;

    @Option(
            names = "--invite",
            paramLabel = "INVITE",
            description = "For the first start: what 'kerf user add NAME --key-manager' printed.")
    @Nullable
    String invite;

    @ArgGroup(exclusive = false, heading = "In an SGX enclave:%n")
    @Nullable
    Attested attested;

    /** The options that an enclave's manifest fixes. */
    static final class Attested {
        @Option(names = "--attested", required = true, description = "Attest to the storage server and to clients.")
        boolean isOn;

        @Option(names = "--authority", paramLabel = "FILE", description = "The storage server's authority.crt.")
        @Nullable
        Path authority;

        @Option(names = "--share-id", paramLabel = "HEX", description = "The own share's ID, from 'kerf attest share'.")
        @Nullable
        String shareId;

        Enclosure open(Map<String, String> environment) throws IOException {
            Platform platform = Platform.open(environment);
            if (authority == null || shareId == null) {
                throw new IllegalArgumentException("--attested needs --authority and --share-id");
            }
            return new Enclosure(platform, Certificates.pinIn(authority), shareId);
        }
    }

    @Override
    public Integer call() throws IOException, InterruptedException {
        Enclosure enclosure = attested == null ? null : attested.open(context().environment());
        Settings settings = KeyManager.settingsIn(folder)
                .with(KeyManager.LISTEN, listen)
                .with(Endpoint.METRICS, metrics)
                .with(KeyManager.SERVER, server);
        Invite given = invite == null ? null : Invite.parse(invite);
        StopSignal stop = StopSignal.install();
        try (KeyManager manager = enclosure == null
                ? KeyManager.start(folder, settings, given, context()::error)
                : KeyManager.startAttested(folder, settings, given, enclosure, context()::error)) {
            announce(manager.endpoint());
            stop.await();
        }
        return Kerf.DONE;
    }
}
