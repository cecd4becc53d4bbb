package io.kerf.remote.server;

import io.kerf.keys.Secret;
import io.kerf.keys.attest.Challenge;
import io.kerf.keys.attest.KeyManagerVerifier;
import io.kerf.keys.attest.Policy;
import io.kerf.keys.attest.Proof;
import io.kerf.keys.attest.ProverVerifier;
import io.kerf.keys.attest.dcap.AttestationException;
import io.kerf.keys.attest.dcap.Collateral;
import io.kerf.remote.ops.AuditLog;
import io.kerf.remote.protocol.AttestationCalls;
import io.kerf.remote.protocol.AttestationCalls.Evidence;
import io.kerf.remote.protocol.Roles;
import io.kerf.remote.rpc.Caller;
import io.kerf.remote.rpc.Codec;
import io.kerf.remote.rpc.RefusedException;
import io.kerf.remote.rpc.RefusedException.Reason;
import io.kerf.remote.rpc.Route;
import io.kerf.remote.server.Gate.Visit;
import io.kerf.remote.settings.Settings;
import io.kerf.remote.trust.Certificates;
import io.kerf.text.Failures;
import java.io.IOException;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;

/** The storage server as a verifier of key managers and provers. */
final class AttestationService {
    /** When a key manager's credential last attested. It is a record, so it counts on all servers and after a restart. */
    private record Attested(String policy, Instant at) {
        static final RecordKind<Attested> KIND = new RecordKind<>(
                "attested",
                new Codec<>(
                        (out, it) -> out.text(it.policy).number(it.at.toEpochMilli()),
                        in -> new Attested(in.text(), Instant.ofEpochMilli(in.number()))));
    }

    private final ServerFolder folder;
    private final Gate gate;
    private final AuditLog audit;
    private final InstantSource clock = InstantSource.system();
    private final Optional<Policy> keyManagers;
    private final Optional<ProverVerifier> provers;
    private final PerConnection<Challenge> challenges = new PerConnection<>();

    AttestationService(ServerFolder folder, AuditLog audit) throws IOException {
        Settings settings = folder.settings;
        this.folder = folder;
        this.gate = new Gate(folder);
        this.audit = audit;
        this.keyManagers = AttestationSettings.policy(AttestationSettings.KEY_MANAGER, folder.path, settings);
        this.provers = AttestationSettings.policy(AttestationSettings.PROVER, folder.path, settings)
                .map(policy -> new ProverVerifier(policy, folder.proverSecret(), clock));
    }

    List<Route<?, ?>> routes() {
        return List.of(
                new Route<>(AttestationCalls.CHALLENGE, (caller, _) -> {
                    gate.requireMember(caller);
                    return newChallenge(caller);
                }),
                gate.route(Roles.KEY_MANAGER, AttestationCalls.RELEASE_SHARE, this::releaseShare),
                gate.user(AttestationCalls.ADMIT_PROVER, this::admitProver));
    }

    Secret newChallenge(Caller caller) {
        var challenge = new Challenge(clock);
        challenges.put(caller.connection(), challenge);
        return Secret.of(challenge.nonce());
    }

    /** Refuses a key manager that has to attest and has not, under the present policy and within its interval. */
    void requireAttested(Visit visit) throws IOException {
        if (keyManagers.isEmpty()) {
            return;
        }
        Policy policy = keyManagers.get();
        String serial = Certificates.serialOf(visit.caller().certificate());
        // Another server's clock may be a little ahead of this one's.
        if (folder.store
                .records()
                .read(view -> Attested.KIND.find(view, serial))
                .filter(last -> last.policy.equals(policy.fingerprint()))
                .filter(last -> Duration.between(last.at, clock.instant()).abs().compareTo(policy.interval()) < 0)
                .isEmpty()) {
            throw new RefusedException(
                    Reason.FORBIDDEN,
                    "the storage server needs a key manager that has attested the measurement " + policy.measurement());
        }
    }

    /** Returns only if the user's attested prover made the proof, under this connection's challenge. */
    void check(Visit visit, Proof proof) throws RefusedException {
        ProverVerifier verifier = proverVerifier();
        try {
            verifier.check(visit.account().name(), challengeOf(visit), proof);
        } catch (AttestationException stale) {
            throw new RefusedException(Reason.OUTDATED, Failures.reason(stale));
        }
    }

    private byte[] releaseShare(Visit visit, Evidence evidence) throws IOException {
        Policy policy = keyManagers.orElseThrow(() -> new RefusedException(
                Reason.FORBIDDEN,
                "the storage server attests no key manager; start it with --key-manager-measurement"));
        X509Certificate handshake = visit.caller().certificate();
        KeyManagerVerifier.Release release;
        try {
            release = new KeyManagerVerifier(policy, clock)
                    .release(
                            folder.keyManagerShare(),
                            challengeOf(visit),
                            evidence.request(),
                            Collateral.parse(evidence.collateral()),
                            handshake.getPublicKey());
        } catch (AttestationException failure) {
            throw refusalOf("key manager", failure);
        }
        var attested = new Attested(policy.fingerprint(), release.lease().start());
        folder.store.records().write(view -> Attested.KIND.put(view, Certificates.serialOf(handshake), attested));
        record(visit, "key manager", policy);
        return release.answer();
    }

    private byte[] admitProver(Visit visit, Evidence evidence) throws IOException {
        ProverVerifier verifier = proverVerifier();
        try {
            byte[] answer = verifier.admit(
                    visit.account().name(),
                    challengeOf(visit),
                    evidence.request(),
                    Collateral.parse(evidence.collateral()));
            record(visit, "prover", verifier.policy());
            return answer;
        } catch (AttestationException failure) {
            throw refusalOf("prover", failure);
        }
    }

    private ProverVerifier proverVerifier() throws RefusedException {
        return provers.orElseThrow(() -> new RefusedException(
                Reason.FORBIDDEN, "the server trusts no prover, since it has no prover_measurement"));
    }

    private Challenge challengeOf(Visit visit) throws RefusedException {
        return challenges
                .take(visit.caller().connection())
                .orElseThrow(() -> new RefusedException(Reason.OUTDATED, "this connection has no fresh challenge"));
    }

    private void record(Visit visit, String enclave, Policy policy) {
        audit.record(
                "attest",
                "user",
                visit.account().name(),
                "enclave",
                enclave,
                "measurement",
                policy.measurement(),
                "peer",
                visit.caller().connection().peer());
    }

    private static RefusedException refusalOf(String enclave, AttestationException failure) {
        return new RefusedException(
                Reason.FORBIDDEN, "the storage server refuses this " + enclave + ": " + failure.getMessage());
    }
}
