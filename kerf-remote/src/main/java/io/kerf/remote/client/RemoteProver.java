package io.kerf.remote.client;

import io.kerf.keys.Secret;
import io.kerf.keys.attest.Proof;
import io.kerf.remote.protocol.AttestationCalls;
import io.kerf.remote.protocol.StoreCalls;
import io.kerf.remote.protocol.StoreCalls.InSession;
import io.kerf.remote.prover.ProverProcess;
import io.kerf.remote.rpc.Codec.Nothing;
import io.kerf.remote.rpc.RefusedException;
import io.kerf.remote.rpc.RefusedException.Reason;
import io.kerf.store.StoredObject;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Carries messages between this machine's prover and the server. It starts the prover when first needed. Thread-safe. */
final class RemoteProver implements AutoCloseable {
    private final Link link;
    private final Enrolment enrolment;
    private @Nullable ProverProcess process;
    private @Nullable Secret challenge;

    RemoteProver(Link link, Enrolment enrolment) {
        this.link = link;
        this.enrolment = enrolment;
    }

    boolean isUsable() {
        return !enrolment.expectations().prover().isEmpty()
                && link.terms().enclaves().trustsProvers();
    }

    synchronized StoreCalls.Verdicts vouch(long session, List<StoredObject> objects) throws IOException {
        if (process().shouldAttest()) {
            attest();
        }
        try {
            return vouchOnce(session, objects);
        } catch (RefusedException refusal) {
            if (refusal.reason() != Reason.OUTDATED) {
                throw refusal;
            }
            // The challenge is gone, or the server no longer honours the sealed key.
            attest();
            return AttestationCalls.withFreshChallenge(() -> vouchOnce(session, objects));
        }
    }

    synchronized void attest() throws IOException {
        ProverProcess prover = process();
        challenge = null;
        prover.acceptKey(AttestationCalls.withFreshChallenge(
                () -> link.call(AttestationCalls.ADMIT_PROVER, prover.requestKey(nextChallenge()))));
    }

    @Override
    public synchronized void close() {
        if (process != null) {
            process.close();
        }
    }

    private StoreCalls.Verdicts vouchOnce(long session, List<StoredObject> objects) throws IOException {
        Proof proof = process()
                .prove(
                        nextChallenge(),
                        objects.stream().map(StoredObject::bytes).toList());
        StoreCalls.Verdicts verdicts = link.call(StoreCalls.VOUCH, new InSession<>(session, proof));
        challenge = verdicts.next();
        return verdicts;
    }

    private Secret nextChallenge() throws IOException {
        Secret given = challenge;
        challenge = null;
        return given != null ? given : link.call(AttestationCalls.CHALLENGE, Nothing.NOTHING);
    }

    private ProverProcess process() throws IOException {
        if (process == null) {
            process = new ProverProcess(enrolment.expectations().prover(), enrolment.identity());
            var _ = process.shouldAttest();
        }
        return process;
    }
}
