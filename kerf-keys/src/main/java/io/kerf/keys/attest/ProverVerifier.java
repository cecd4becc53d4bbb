package io.kerf.keys.attest;

import static io.kerf.keys.attest.dcap.AttestationException.require;

import io.kerf.keys.Secret;
import io.kerf.keys.attest.dcap.AttestationException;
import io.kerf.keys.attest.dcap.Collateral;
import java.security.MessageDigest;
import java.time.Instant;
import java.time.InstantSource;

/**
 * How the storage server checks a {@link ProverEnclave}. It derives each prover's key again from its own secret, so it
 * keeps no sessions and loses none in a restart. Trusting another measurement, status or root ends them all.
 * Thread-safe.
 *
 * @param secret the server's own, used for nothing else
 */
public record ProverVerifier(Policy policy, Secret secret, InstantSource clock) {
    /** The answer for {@link ProverEnclave#acceptKey}. The user is the one that the connection authenticated. */
    public byte[] admit(String user, Challenge challenge, SecretRequest request, Collateral collateral)
            throws AttestationException {
        Instant now = clock.instant();
        byte[] binding = Binding.ofProver(challenge.spend(now), user, request.exchangeKey());
        Lease lease = policy.check(request.quote(), collateral, binding, now);
        return Exchange.send(new Grant(key(user, now.toEpochMilli()), lease), request.exchangeKey());
    }

    /** Returns only if the user's attested prover hashed every object in the proof. */
    public void check(String user, Challenge challenge, Proof proof) throws AttestationException {
        Instant now = clock.instant();
        byte[] expected = Proof.mac(key(user, proof.attestedAt()), challenge.spend(now), proof.ids());
        require(MessageDigest.isEqual(expected, proof.mac()), "the proof is not from this user's attested prover");
        require(
                new Lease(Instant.ofEpochMilli(proof.attestedAt()), policy.interval()).covers(now),
                "the prover's attestation has run out");
    }

    private Secret key(String user, long attestedAt) {
        return secret.derive(
                Parts.join(Parts.of("kerf prover key 1"), policy.identity(), Parts.of(user), Parts.of(attestedAt)));
    }
}
