package io.kerf.remote.keymanager;

import io.kerf.keys.Secret;
import io.kerf.keys.attest.KeyManagerEnclave;
import io.kerf.keys.attest.Lease;
import io.kerf.keys.attest.dcap.AttestationException;
import io.kerf.remote.ops.TokenBucket;
import io.kerf.remote.protocol.AttestationCalls;
import io.kerf.remote.protocol.AttestationCalls.Evidence;
import io.kerf.remote.rpc.Codec.Nothing;
import io.kerf.remote.rpc.RefusedException;
import io.kerf.remote.rpc.RefusedException.Reason;
import io.kerf.remote.rpc.RpcClient;
import io.kerf.remote.trust.Subject;
import io.kerf.text.Failures;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** Keeps a key manager attested to the storage server, and attests it to clients. Thread-safe. */
final class Attester implements KeyManager.Custody {
    private static final Duration DEADLINE = Duration.ofSeconds(30);
    private static final Duration PAUSE_AFTER_FAILURE = Duration.ofSeconds(2);
    private static final Duration TICK = Duration.ofMillis(200);

    /** A quote is slow and the platform makes one at a time, so no user may take them all. */
    private static final int QUOTES_PER_SECOND = 5;

    private static final int QUOTE_BURST = 100;

    private final KeyManagerEnclave enclave;
    private final Path folder;
    private final RpcClient storage;
    private final Consumer<String> warn;
    private final Map<String, TokenBucket> allowances = new ConcurrentHashMap<>();
    private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor(
            Thread.ofPlatform().daemon().name("kerf-attester").factory());

    private volatile long nextAttemptNanos = System.nanoTime();

    private String lastTrouble = "";

    Attester(KeyManagerEnclave enclave, Path folder, RpcClient storage, Consumer<String> warn) {
        this.enclave = enclave;
        this.folder = folder;
        this.storage = storage;
        this.warn = warn;
    }

    /** Attests, unless a sealed attestation still counts. */
    @Override
    public void start() throws IOException {
        var _ = Evidence.collateralIn(folder);
        try {
            if (enclave.lease().isEmpty()) {
                attest();
            }
        } finally {
            // Also if the storage server is only away.
            var _ = timer.scheduleWithFixedDelay(
                    this::renewIfDue, TICK.toMillis(), TICK.toMillis(), TimeUnit.MILLISECONDS);
        }
    }

    @Override
    public Secret secret() throws RefusedException {
        try {
            return enclave.secret();
        } catch (AttestationException lapsed) {
            throw new RefusedException(Reason.UNAVAILABLE, Failures.reason(lapsed));
        }
    }

    @Override
    public Evidence quote(Subject user, Secret nonce) throws IOException {
        Duration wait = allowances
                .computeIfAbsent(user.name(), _ -> new TokenBucket(QUOTES_PER_SECOND, QUOTE_BURST, System::nanoTime))
                .take(1);
        if (!wait.isZero()) {
            throw new RefusedException(Reason.BUSY, "you are at the key manager's limit on quotes", wait.toMillis());
        }
        return new Evidence(enclave.attest(nonce.toBytes()), new byte[0], Evidence.collateralIn(folder));
    }

    @Override
    public boolean answerRefusal() throws IOException {
        if (isPausing()) {
            return false;
        }
        attest();
        return true;
    }

    @Override
    public boolean hasSecret() {
        return enclave.lease().isPresent();
    }

    @Override
    public void close() {
        timer.shutdownNow();
    }

    private void renewIfDue() {
        Instant now = Instant.now();
        if (enclave.lease().map(Lease::renewAt).filter(now::isBefore).isPresent() || isPausing()) {
            return;
        }
        try {
            attest();
            lastTrouble = "";
        } catch (IOException | RuntimeException failure) {
            String trouble = Failures.describe(failure);
            if (!trouble.equals(lastTrouble) && !timer.isShutdown()) {
                warn.accept("cannot renew the attestation: " + trouble);
            }
            lastTrouble = trouble;
        }
    }

    private boolean isPausing() {
        return System.nanoTime() - nextAttemptNanos < 0;
    }

    private synchronized void attest() throws IOException {
        try {
            exchange();
        } catch (IOException | RuntimeException failure) {
            nextAttemptNanos = System.nanoTime() + PAUSE_AFTER_FAILURE.toNanos();
            throw failure;
        }
    }

    private void exchange() throws IOException {
        enclave.acceptShare(AttestationCalls.withFreshChallenge(() -> {
            Secret nonce = storage.callOnce(AttestationCalls.CHALLENGE, Nothing.NOTHING, DEADLINE);
            Evidence evidence = Evidence.of(enclave.requestShare(nonce.toBytes()), folder);
            return storage.callOnce(AttestationCalls.RELEASE_SHARE, evidence, DEADLINE);
        }));
    }
}
