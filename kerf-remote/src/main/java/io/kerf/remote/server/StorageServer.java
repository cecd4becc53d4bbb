package io.kerf.remote.server;

import io.kerf.keys.Oprf;
import io.kerf.keys.Secret;
import io.kerf.remote.endpoint.Endpoint;
import io.kerf.remote.keymanager.EpochWatch;
import io.kerf.remote.keymanager.KeyService;
import io.kerf.remote.protocol.Roles;
import io.kerf.remote.rpc.Route;
import io.kerf.remote.settings.Settings;
import io.kerf.remote.trust.PrivateFiles;
import io.kerf.remote.trust.Subject;
import io.kerf.store.DamagedException;
import io.kerf.text.Failures;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** A running storage server. Apart from the backups under way, all that it knows is in its store and its folder. */
public final class StorageServer implements Closeable {
    private final ServerFolder folder;
    private final Endpoint endpoint;
    private final Sessions sessions;
    private final Gate gate;
    private final Consumer<String> warn;
    private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor(
            Thread.ofPlatform().daemon().name("kerf-epochs").factory());
    private volatile boolean isHealthy = true;
    private volatile long epoch;

    private StorageServer(ServerFolder folder, Consumer<String> warn) {
        Settings settings = folder.settings;
        this.folder = folder;
        this.warn = warn;
        this.gate = new Gate(folder);
        this.sessions = new Sessions(settings.get(Endpoint.MAX_STREAMS_PER_USER));
        this.endpoint = new Endpoint(
                folder.path,
                settings,
                settings.get(ServerSettings.MAX_MESSAGE).intValue(),
                settings.get(ServerSettings.TRANSFER_MEMORY),
                warn);
    }

    /** Creates the authority, the secrets and the store on the first run. {@code warn} hears what the operator should. */
    public static StorageServer start(StoreHome home, Consumer<String> warn) throws IOException {
        Settings settings = home.settings();
        if (settings.get(AttestationSettings.KEY_MANAGER).isPresent()
                && settings.get(ServerSettings.KEY_MANAGER).isEmpty()) {
            throw settings.problem(
                    AttestationSettings.KEY_MANAGER, "needs key_manager, since a hosted one cannot attest");
        }
        try {
            var server = new StorageServer(ServerFolder.openOrCreate(home, warn), warn);
            try {
                server.listen();
                return server;
            } catch (IOException | RuntimeException failure) {
                server.close();
                throw failure;
            }
        } catch (DamagedException damage) {
            throw ServerFolder.explain(home.folder(), damage);
        }
    }

    public Endpoint endpoint() {
        return endpoint;
    }

    /** Whatever is cut short here is as safe as after a crash, and its client repeats it. */
    @Override
    public void close() throws IOException {
        try (folder) {
            timer.close();
            endpoint.close();
            sessions.endAll();
        }
    }

    private void listen() throws IOException {
        epoch = folder.epochs().current().epoch();
        var attestation = new AttestationService(folder, endpoint.audit());
        var routes = new ArrayList<>(new AccountService(folder, attestation).routes());
        routes.addAll(attestation.routes());
        routes.addAll(new StoreService(folder, sessions, attestation, endpoint.audit()).routes());
        if (folder.settings.get(ServerSettings.KEY_MANAGER).isEmpty()) {
            routes.addAll(hostedKeyManager().routes());
        } else if (Files.exists(folder.path.resolve(KeyService.SECRET_FILE))) {
            warn.accept(folder.path.resolve(KeyService.SECRET_FILE)
                    + " is left from hosting the key manager; move it to the key manager's folder, or delete it.");
        }
        endpoint.metrics().gauge("kerf_sessions", "Backups under way.", sessions::count);
        endpoint.metrics().gauge("kerf_epoch", "The current epoch.", () -> epoch);
        // A revoked certificate still passes TLS.
        endpoint.screenLargeRequests(gate::screen);
        endpoint.start(
                ServerSettings.LISTEN,
                folder.authority.issue(Subject.ofRole(Roles.SERVER)),
                routes.stream().<Route<?, ?>>map(Gate::reportingOutages).toList(),
                () -> isHealthy);
        var _ = timer.scheduleWithFixedDelay(this::tick, 0, 1, TimeUnit.SECONDS);
    }

    private KeyService hostedKeyManager() throws IOException {
        if (!folder.settings.get(ServerSettings.STRICT_DOMAINS).isEmpty()) {
            // Without libsodium, fail now and not at the first backup.
            var _ = new Oprf();
        }
        Secret secret = PrivateFiles.readSecret(folder.path.resolve(KeyService.SECRET_FILE));
        return new KeyService(
                () -> secret,
                new EpochWatch(() -> AccountService.keyOf(folder.epochs().current()), System::nanoTime),
                folder.settings,
                endpoint.metrics());
    }

    /** It reads the catalog, and so also tells whether the server is healthy. */
    private void tick() {
        try {
            folder.epochs().tick();
            epoch = folder.epochs().current().epoch();
            sessions.endRevoked(gate, epoch);
            isHealthy = true;
        } catch (IOException | RuntimeException failure) {
            if (isHealthy) {
                warn.accept("the server is unhealthy: " + Failures.describe(failure));
            }
            isHealthy = false;
        }
    }
}
