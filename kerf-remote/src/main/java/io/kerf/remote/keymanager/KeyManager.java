package io.kerf.remote.keymanager;

import io.kerf.keys.Secret;
import io.kerf.keys.attest.KeyManagerEnclave;
import io.kerf.remote.client.Applicant;
import io.kerf.remote.endpoint.Endpoint;
import io.kerf.remote.protocol.AccountCalls;
import io.kerf.remote.protocol.AttestationCalls;
import io.kerf.remote.protocol.KeyCalls;
import io.kerf.remote.protocol.Roles;
import io.kerf.remote.rpc.Address;
import io.kerf.remote.rpc.Codec.Nothing;
import io.kerf.remote.rpc.RefusedException;
import io.kerf.remote.rpc.RefusedException.Reason;
import io.kerf.remote.rpc.Route;
import io.kerf.remote.rpc.RpcClient;
import io.kerf.remote.rpc.UnreachableException;
import io.kerf.remote.settings.Setting;
import io.kerf.remote.settings.Settings;
import io.kerf.remote.trust.Identity;
import io.kerf.remote.trust.Invite;
import io.kerf.remote.trust.Pem;
import io.kerf.remote.trust.PrivateFiles;
import io.kerf.remote.trust.Subject;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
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

    /** How the secret is kept: in an enclave, or by default in a plain file. */
    interface Custody extends KeyService.SecretSource {
        default void start() throws IOException {}

        default boolean hasSecret() {
            return true;
        }

        default AttestationCalls.Evidence quote(Subject user, Secret nonce) throws IOException {
            throw new RefusedException(Reason.FORBIDDEN, "the key manager must attest, and does not run in an enclave");
        }

        /** Does what it can about the storage server's refusal, and returns whether to ask again. */
        default boolean answerRefusal() throws IOException {
            return false;
        }

        default void close() {}
    }

    private final Endpoint endpoint;
    private final RpcClient storage;
    private final Custody custody;

    private KeyManager(Endpoint endpoint, RpcClient storage, Custody custody) {
        this.endpoint = endpoint;
        this.storage = storage;
        this.custody = custody;
    }

    public static Settings settingsIn(Path folder) throws IOException {
        return Settings.read(
                folder.resolve("keymanager.toml"), "The settings of 'kerf keymanager', read when it starts.", SETTINGS);
    }

    /** The first start needs an invite. Later ones need it only to join another authority. */
    public static KeyManager start(Path folder, Settings settings, @Nullable Invite invite, Consumer<String> warn)
            throws IOException {
        Path identityFile = folder.resolve("identity.pem");
        if (Files.exists(folder.resolve(Enclosure.SEALED_FILE))) {
            throw new IllegalArgumentException(
                    folder + " is the folder of an attested key manager; start it in its enclave");
        }
        if (settings.get(SERVER).isEmpty() || (invite == null && Files.notExists(identityFile))) {
            throw new IllegalArgumentException("the first start needs --server kerf://HOST:PORT and --invite, "
                    + "which 'kerf user add NAME --key-manager' prints on the storage server");
        }
        KeyService.createSecretIfAbsent(folder, Files.exists(identityFile), warn);
        if (invite != null && !cameFrom(identityFile, invite)) {
            var applicant = new Applicant(identityFile, invite);
            Identity issued = applicant.apply(settings.get(SERVER), Roles.KEY_MANAGER, "", RpcClient.DEFAULT_PATIENCE);
            applicant.finish(originOf(invite) + "\n" + issued.toPem());
        }
        Secret secret = PrivateFiles.readSecret(folder.resolve(KeyService.SECRET_FILE));
        return serve(folder, settings, Pem.read(identityFile, Identity::from), _ -> () -> secret, warn);
    }

    /** The same inside an enclave, with a secret that it has only while the storage server attests it. */
    public static KeyManager startAttested(
            Path folder, Settings settings, @Nullable Invite invite, Enclosure enclosure, Consumer<String> warn)
            throws IOException {
        if (settings.get(SERVER).isEmpty()) {
            throw settings.problem(SERVER, "must name the storage server, as kerf://HOST:PORT");
        }
        // The host writes the settings, and must not make the enclave write to its own private files.
        if (!settings.get(Endpoint.AUDIT_LOG).toString().matches("\\w[\\w.-]*")) {
            throw settings.problem(Endpoint.AUDIT_LOG, "must be a plain file name in an enclave");
        }
        KeyManagerEnclave enclave = enclosure.open(folder, warn);
        Identity identity =
                EnclaveIdentity.obtain(folder, enclave.tlsKey(), enclosure.pin(), settings.get(SERVER), invite);
        return serve(folder, settings, identity, storage -> new Attester(enclave, folder, storage, warn), warn);
    }

    public Endpoint endpoint() {
        return endpoint;
    }

    @Override
    public void close() throws IOException {
        try (storage) {
            custody.close();
            endpoint.close();
        }
    }

    /** An invite that is still in a service's command line at the next start is not spent twice. */
    static boolean cameFrom(Path identityFile, Invite invite) throws IOException {
        return Files.exists(identityFile) && Pem.read(identityFile, blocks -> blocks.hasLine(originOf(invite)));
    }

    static String originOf(Invite invite) {
        return "invite " + invite.brief();
    }

    private static KeyManager serve(
            Path folder,
            Settings settings,
            Identity identity,
            Function<RpcClient, Custody> custody,
            Consumer<String> warn)
            throws IOException {
        var target = new RpcClient.Target(settings.get(SERVER), Roles.SERVER, identity.pin());
        var storage = new RpcClient(target, identity, Duration.ZERO);
        int messageBytes = (KeyCalls.MAX_BATCH + 4) * Secret.BYTES;
        var manager = new KeyManager(
                new Endpoint(folder, settings, messageBytes, MEMORY_BYTES, warn), storage, custody.apply(storage));
        try {
            manager.meetServer(warn);
            manager.listen(settings, identity);
            return manager;
        } catch (IOException | RuntimeException failure) {
            manager.close();
            throw failure;
        }
    }

    /** A storage server that refuses stops the start. One that is away may only be starting too. */
    private void meetServer(Consumer<String> warn) throws IOException {
        try {
            custody.start();
            var _ = currentEpoch();
        } catch (RefusedException | UnreachableException failure) {
            if (failure instanceof RefusedException refusal && refusal.reason() == Reason.FORBIDDEN) {
                throw failure;
            }
            warn.accept("waiting for the storage server: " + failure.getMessage());
        }
    }

    private void listen(Settings settings, Identity identity) throws IOException {
        var epochs = new EpochWatch(this::currentEpoch, System::nanoTime);
        var routes = new ArrayList<>(new KeyService(custody, epochs, settings, endpoint.metrics()).routes());
        routes.add(new Route<>(AttestationCalls.QUOTE, (caller, nonce) -> custody.quote(caller.as(Roles.USER), nonce)));
        endpoint.start(LISTEN, identity, routes, () -> epochs.isInTouch() && custody.hasSecret());
    }

    private AccountCalls.EpochKey currentEpoch() throws IOException {
        try {
            return storage.callOnce(AccountCalls.EPOCH_KEY, Nothing.NOTHING, DEADLINE);
        } catch (RefusedException refusal) {
            if (refusal.reason() != Reason.FORBIDDEN || !custody.answerRefusal()) {
                throw refusal;
            }
            return storage.callOnce(AccountCalls.EPOCH_KEY, Nothing.NOTHING, DEADLINE);
        }
    }
}
