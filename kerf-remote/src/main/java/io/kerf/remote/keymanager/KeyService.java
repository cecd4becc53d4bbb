package io.kerf.remote.keymanager;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.keys.KeySource;
import io.kerf.keys.Oprf;
import io.kerf.keys.Secret;
import io.kerf.remote.ops.Metrics;
import io.kerf.remote.ops.TokenBucket;
import io.kerf.remote.protocol.AccountCalls.EpochKey;
import io.kerf.remote.protocol.KeyCalls;
import io.kerf.remote.protocol.Roles;
import io.kerf.remote.rpc.Caller;
import io.kerf.remote.rpc.RefusedException;
import io.kerf.remote.rpc.RefusedException.Reason;
import io.kerf.remote.rpc.Route;
import io.kerf.remote.settings.Settings;
import io.kerf.remote.trust.PrivateFiles;
import io.kerf.remote.trust.Subject;
import io.kerf.text.Failures;
import io.prometheus.metrics.core.metrics.Counter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/** Answers key requests. Each domain and each mode has a function of its own, all from one secret. */
public final class KeyService {
    /** The file that holds the secret. With a copy of it, a key manager moves and no key changes. */
    public static final String SECRET_FILE = "key-manager-secret.pem";

    /** Gives the secret for one batch, or refuses it. */
    public interface SecretSource {
        Secret secret() throws RefusedException;
    }

    private final SecretSource source;
    private final EpochWatch epochs;
    private final int batch;
    private final int perSecond;
    private final int burst;
    private final Counter served;
    private final Map<String, TokenBucket> allowances = new ConcurrentHashMap<>();

    public KeyService(SecretSource source, EpochWatch epochs, Settings settings, Metrics metrics) {
        this.source = source;
        this.epochs = epochs;
        this.batch = KeySettings.batchOf(settings);
        this.perSecond = settings.get(KeySettings.KEYS_PER_SECOND);
        this.burst = settings.get(KeySettings.KEY_BURST);
        this.served = metrics.counter("kerf_keys_total", "Keys served.", "mode");
    }

    /** {@code hasRun} says that keys may have been served under a secret that is now gone. */
    public static void createSecretIfAbsent(Path folder, boolean hasRun, Consumer<String> warn) throws IOException {
        Path file = folder.resolve(SECRET_FILE);
        if (hasRun && Files.notExists(file)) {
            warn.accept(file + " is missing, so a new one is made. All data still restores, but new data will not"
                    + " deduplicate against what other users stored before.");
        }
        PrivateFiles.createSecretIfAbsent(file);
    }

    public List<Route<?, ?>> routes() {
        return List.of(new Route<>(KeyCalls.DERIVE, this::derive), new Route<>(KeyCalls.EVALUATE, this::evaluate));
    }

    private List<byte[]> derive(Caller caller, KeyCalls.Request request) throws IOException {
        String domain = admit(caller, request).group();
        served.labelValues("batched").inc(request.values().size());
        return KeySource.holding(source.secret().derive("batched keys of " + domain))
                .answer(request.values());
    }

    private List<byte[]> evaluate(Caller caller, KeyCalls.Request request) throws IOException {
        String domain = admit(caller, request).group();
        served.labelValues("strict").inc(request.values().size());
        KeySource evaluator = new Oprf().evaluator(source.secret().derive("strict keys"), domain.getBytes(UTF_8));
        try {
            return evaluator.answer(request.values());
        } catch (IOException noElement) {
            throw new RefusedException(Reason.MALFORMED, Failures.reason(noElement));
        }
    }

    private Subject admit(Caller caller, KeyCalls.Request request) throws RefusedException {
        Subject user = caller.as(Roles.USER);
        int count = request.values().size();
        if (count > batch) {
            throw new RefusedException(
                    Reason.TOO_LARGE, "a batch of " + count + " keys is beyond the limit of " + batch, batch);
        }
        EpochKey current = epochs.current(request.epoch());
        if (request.epoch() != current.epoch()) {
            throw new RefusedException(
                    Reason.OUTDATED,
                    "the key manager is in epoch " + current.epoch() + ", not " + request.epoch(),
                    current.epoch());
        }
        if (!request.pass().equals(KeyCalls.pass(current.key(), caller.certificate()))) {
            throw new RefusedException(Reason.FORBIDDEN, "the key manager needs the current epoch's key");
        }
        // By name, so that further machines give a user no further keys.
        Duration wait = allowances
                .computeIfAbsent(user.name(), _ -> new TokenBucket(perSecond, burst, System::nanoTime))
                .take(count);
        if (!wait.isZero()) {
            throw new RefusedException(
                    Reason.BUSY,
                    "you are at the key manager's limit of " + perSecond + " keys a second",
                    wait.toMillis());
        }
        return user;
    }
}
