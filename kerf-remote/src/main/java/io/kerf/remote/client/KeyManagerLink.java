package io.kerf.remote.client;

import io.kerf.keys.Secret;
import io.kerf.keys.attest.Challenge;
import io.kerf.keys.attest.KeyManagerVerifier;
import io.kerf.keys.attest.Lease;
import io.kerf.keys.attest.Policy;
import io.kerf.keys.attest.dcap.AttestationException;
import io.kerf.keys.attest.dcap.Collateral;
import io.kerf.remote.protocol.AttestationCalls;
import io.kerf.remote.protocol.AttestationCalls.Evidence;
import io.kerf.remote.protocol.Roles;
import io.kerf.remote.rpc.Address;
import io.kerf.remote.rpc.RpcClient;
import io.kerf.remote.trust.Certificates;
import io.kerf.remote.trust.Identity;
import java.io.IOException;
import java.security.PublicKey;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** The way to the key manager. Where that has to attest, nothing else is sent to it before it has. Thread-safe. */
final class KeyManagerLink implements AutoCloseable {
    private final Link server;
    private final Enrolment enrolment;
    private final Duration patience;
    private final InstantSource clock = InstantSource.system();

    /** Of the first handshake. All later ones are held to it, so that no other key can take an attested one's place. */
    private final AtomicReference<@Nullable PublicKey> tlsKey = new AtomicReference<>();

    private @Nullable RpcClient apart;
    private @Nullable Lease lease;

    KeyManagerLink(Link server, Enrolment enrolment, Duration patience) {
        this.server = server;
        this.enrolment = enrolment;
        this.patience = patience;
    }

    Optional<Policy> policy() {
        return enrolment.expectations().keyManagerPolicy(server.terms().enclaves());
    }

    /** Ask again for each call, since an attestation runs out. */
    synchronized RpcClient client() throws IOException {
        Optional<Policy> policy = policy();
        String address = server.terms().keyManager();
        if (address.isEmpty() && policy.isPresent()) {
            throw new AttestationException("this machine needs an attested key manager, and the server hosts its own");
        } else if (address.isEmpty()) {
            return server.client();
        }
        if (apart == null) {
            Identity identity = enrolment.identity();
            var target = new RpcClient.Target(Address.parse(address), Roles.KEY_MANAGER, identity.pin());
            apart = new RpcClient(target, identity, patience, this::objectionTo);
        }
        if (policy.isPresent() && (lease == null || !lease.covers(clock.instant()))) {
            lease = attest(apart, policy.get(), address);
        }
        return apart;
    }

    @Override
    public synchronized void close() {
        if (apart != null) {
            apart.close();
        }
    }

    private @Nullable String objectionTo(X509Certificate certificate) {
        PublicKey key = certificate.getPublicKey();
        if (!server.terms().keyManagerSerials().contains(Certificates.serialOf(certificate))) {
            return "its credential has been revoked, or is newer than this command";
        }
        return tlsKey.compareAndSet(null, key) || key.equals(tlsKey.get()) || policy().isEmpty()
                ? null
                : "its key has changed since it attested";
    }

    private Lease attest(RpcClient manager, Policy policy, String address) throws IOException {
        var challenge = new Challenge(clock);
        Evidence evidence = manager.call(AttestationCalls.QUOTE, Secret.of(challenge.nonce()));
        try {
            return new KeyManagerVerifier(policy, clock)
                    .check(
                            challenge,
                            evidence.quote(),
                            Collateral.parse(evidence.collateral()),
                            Objects.requireNonNull(tlsKey.get()));
        } catch (AttestationException failure) {
            throw new AttestationException(
                    "the key manager at " + address + " is refused: " + failure.getMessage(), failure);
        }
    }
}
