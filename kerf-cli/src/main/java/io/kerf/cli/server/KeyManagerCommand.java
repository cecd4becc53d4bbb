package io.kerf.cli.server;

import io.kerf.cli.Kerf;
import io.kerf.remote.endpoint.Endpoint;
import io.kerf.remote.keymanager.KeyManager;
import io.kerf.remote.ops.StopSignal;
import io.kerf.remote.settings.Settings;
import io.kerf.remote.trust.Invite;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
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

    @Override
    public Integer call() throws IOException, InterruptedException {
        Settings settings = KeyManager.settingsIn(folder)
                .with(KeyManager.LISTEN, listen)
                .with(Endpoint.METRICS, metrics)
                .with(KeyManager.SERVER, server);
        Invite given = invite == null ? null : Invite.parse(invite);
        StopSignal stop = StopSignal.install();
        try (KeyManager manager = KeyManager.start(folder, settings, given, context()::error)) {
            announce(manager.endpoint());
            stop.await();
        }
        return Kerf.DONE;
    }
}
