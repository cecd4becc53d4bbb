package io.kerf.remote.server;

import io.kerf.keys.Secret;
import io.kerf.remote.endpoint.Endpoint;
import io.kerf.remote.keymanager.KeyService;
import io.kerf.remote.ops.AuditLog;
import io.kerf.remote.settings.Settings;
import io.kerf.remote.trust.Authority;
import io.kerf.remote.trust.Certificates;
import io.kerf.remote.trust.Pem;
import io.kerf.remote.trust.PrivateFiles;
import io.kerf.store.DamagedException;
import io.kerf.store.catalog.FileLocks;
import io.kerf.store.local.PackStore;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Map;
import java.util.function.Consumer;

/** A server's identity and settings, with its store open. The server and its operator's commands each open one. */
public final class ServerFolder implements Closeable {
    static final String AUTHORITY = "authority.pem";
    private static final String CERTIFICATE = "authority.crt";
    private static final String SECRET = "server-secret.pem";

    final Path path;
    final Settings settings;
    final Authority authority;
    final PackStore store;

    private final Closeable use;
    private final Secret secret;
    private final Epochs epochs;
    private final Accounts accounts;

    private ServerFolder(StoreHome home, InstantSource clock, Consumer<String> warn) throws IOException {
        this.path = home.folder();
        this.settings = home.settings();
        this.authority = Authority.read(path.resolve(AUTHORITY));
        this.secret = PrivateFiles.readSecret(path.resolve(SECRET));
        this.use = home.use();
        try {
            this.store = home.open(authority.pin());
        } catch (IOException | RuntimeException failure) {
            use.close();
            throw failure;
        }
        var audit = new AuditLog(path.resolve(settings.get(Endpoint.AUDIT_LOG)), warn);
        this.epochs = new Epochs(store.records(), secret.derive("epochs"), settings, clock, audit);
        this.accounts = new Accounts(store.records(), authority, secret.derive("invites"), epochs, clock, audit);
    }

    /** Opens the folder of a server that has run before. It may be running now. */
    public static ServerFolder open(
            Path path, Map<String, String> environment, InstantSource clock, Consumer<String> warn) throws IOException {
        if (Files.notExists(path.resolve(AUTHORITY))) {
            throw new IOException("there is no server in " + path + "; check --dir, or first run 'kerf serve'");
        }
        return new ServerFolder(new StoreHome(path, ServerSettings.in(path), environment), clock, warn);
    }

    /** Creates whatever a first run needs. The authority comes last, and is what makes the folder a server's. */
    static ServerFolder openOrCreate(StoreHome home, Consumer<String> warn) throws IOException {
        Path path = home.folder();
        Settings settings = home.settings();
        PrivateFiles.createFolder(path);
        try (Closeable alone = new FileLocks(path.resolve("lock")).tryLockAll()) {
            if (alone == null) {
                throw new IOException("another server is starting in " + path + "; try again");
            }

            boolean isKnown = Files.exists(path.resolve(AUTHORITY));
            if (!isKnown && !home.createIfAbsent()) {
                warn.accept(
                        path.resolve(AUTHORITY) + " is missing, so a new one is made. Every user needs a new invite.");
            }
            if (settings.get(ServerSettings.KEY_MANAGER).isEmpty()) {
                KeyService.createSecretIfAbsent(path, isKnown, warn);
            }
            if (!isKnown) {
                PrivateFiles.createSecretIfAbsent(path.resolve(SECRET));
                Authority.generate().write(path.resolve(AUTHORITY));
            }
            if (!isKnown || Files.notExists(path.resolve(CERTIFICATE))) {
                // Without the key, for an enclave's manifest and for health probes.
                byte[] certificate = Certificates.encode(
                        Authority.read(path.resolve(AUTHORITY)).certificate());
                PrivateFiles.write(path.resolve(CERTIFICATE), Pem.encode("CERTIFICATE", certificate));
            }
        }
        return new ServerFolder(home, InstantSource.system(), warn);
    }

    /** Adds where to repair a server's store, which the store's own messages do not know. */
    public static IOException explain(Path path, DamagedException damage) {
        Path embedded = path.resolve(StoreHome.EMBEDDED);
        String place = Files.isDirectory(embedded) ? "--repo " + embedded : "--dir " + path;
        return new IOException(damage.getMessage() + " (on the server: kerf repair " + place + ")", damage);
    }

    public Accounts accounts() {
        return accounts;
    }

    public Epochs epochs() {
        return epochs;
    }

    public Duration inviteLifetime() {
        return settings.get(ServerSettings.INVITE_LIFETIME);
    }

    public long usedBytes(Account account) throws IOException {
        return store.as(account.number()).usedBytes();
    }

    Secret keyManagerShare() {
        return secret.derive("key manager's share");
    }

    Secret proverSecret() {
        return secret.derive("provers");
    }

    Secret domainSecret(String domain) {
        return secret.derive("domain " + domain);
    }

    @Override
    public void close() throws IOException {
        try (use) {
            store.close();
        }
    }
}
