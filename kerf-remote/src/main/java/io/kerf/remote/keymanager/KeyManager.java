package io.kerf.remote.keymanager;

import io.kerf.keys.Secret;
import io.kerf.remote.client.Applicant;
import io.kerf.remote.endpoint.Endpoint;
import io.kerf.remote.protocol.AccountCalls;
import io.kerf.remote.protocol.KeyCalls;
import io.kerf.remote.protocol.Roles;
import io.kerf.remote.rpc.Address;
import io.kerf.remote.rpc.Codec.Nothing;
import io.kerf.remote.rpc.RpcClient;
import io.kerf.remote.settings.Setting;
import io.kerf.remote.settings.Settings;
import io.kerf.remote.trust.Identity;
import io.kerf.remote.trust.Invite;
import io.kerf.remote.trust.Pem;
import io.kerf.remote.trust.PrivateFiles;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A key manager in a process of its own. It learns each epoch's key from the storage server, and nothing else. */
public final class KeyManager implements Closeable {
    public static final Setting<Address> LISTEN = Endpoint.listenSetting("127.0.0.1:7421");
    public static final Setting<List<Address>> SERVER = Setting.text(
            "server",
            "",
            "The storage servers, as kerf://HOST:PORT[,HOST:PORT].",
            text -> text.isBlank() ? List.of() : Address.parseAll(text));

    private static final List<Setting<?>> SETTINGS = List.of(
            LISTEN,
            SERVER,
            KeySettings.KEY_BATCH,
            KeySettings.KEYS_PER_SECOND,
            KeySettings.KEY_BURST,
            Endpoint.MAX_STREAMS,
            Endpoint.MAX_STREAMS_PER_USER,
            Endpoint.METRICS,
            Endpoint.AUDIT_LOG);
    private static final Duration DEADLINE = Duration.ofSeconds(5);
    private static final long MEMORY_BYTES = 64 << 20;

    private final Endpoint endpoint;
    private final RpcClient storage;

    private KeyManager(Endpoint endpoint, RpcClient storage) {
        this.endpoint = endpoint;
        this.storage = storage;
    }

    public static Settings settingsIn(Path folder) throws IOException {
        return Settings.read(
                folder.resolve("keymanager.toml"), "The settings of 'kerf keymanager', read when it starts.", SETTINGS);
    }

    /** The first start needs an invite. Later ones need it only to join another authority. */
    public static KeyManager start(Path folder, Settings settings, @Nullable Invite invite, Consumer<String> warn)
            throws IOException {
        Path identityFile = folder.resolve("identity.pem");
        if (settings.get(SERVER).isEmpty() || (invite == null && Files.notExists(identityFile))) {
            throw new IllegalArgumentException("the first start needs --server kerf://HOST:PORT and --invite, "
                    + "which 'kerf user add NAME --key-manager' prints on the storage server");
        }
        List<Address> server = settings.get(SERVER);
        KeyService.createSecretIfAbsent(folder, Files.exists(identityFile), warn);
        if (invite != null) {
            join(identityFile, server, invite);
        }
        Identity identity = Pem.read(identityFile, Identity::from);

        Secret secret = PrivateFiles.readSecret(folder.resolve(KeyService.SECRET_FILE));

        var storage =
                new RpcClient(new RpcClient.Target(server, Roles.SERVER, identity.pin()), identity, Duration.ZERO);
        var epochs = new EpochWatch(
                () -> storage.callOnce(AccountCalls.EPOCH_KEY, Nothing.NOTHING, DEADLINE), System::nanoTime);
        int messageBytes = (KeyCalls.MAX_BATCH + 4) * Secret.BYTES;
        var endpoint = new Endpoint(folder, settings, messageBytes, MEMORY_BYTES, warn);
        var manager = new KeyManager(endpoint, storage);
        try {
            var service = new KeyService(secret, epochs, settings, endpoint.metrics());
            endpoint.start(LISTEN, identity, service.routes(), epochs::isInTouch);
            return manager;
        } catch (IOException | RuntimeException failure) {
            manager.close();
            throw failure;
        }
    }

    public Endpoint endpoint() {
        return endpoint;
    }

    @Override
    public void close() throws IOException {
        try (storage) {
            endpoint.close();
        }
    }

    /** An invite that is still in a service's command line at the next start is not spent twice. */
    private static void join(Path identityFile, List<Address> server, Invite invite) throws IOException {
        String origin = "invite " + invite.brief();
        if (Files.notExists(identityFile) || !Pem.read(identityFile, blocks -> blocks.hasLine(origin))) {
            var applicant = new Applicant(identityFile, invite);
            Identity identity = applicant.apply(server, Roles.KEY_MANAGER, "", RpcClient.DEFAULT_PATIENCE);
            applicant.finish(origin + "\n" + identity.toPem());
        }
    }
}
