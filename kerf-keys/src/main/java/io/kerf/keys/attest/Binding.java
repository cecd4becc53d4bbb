package io.kerf.keys.attest;

import io.kerf.keys.Digests;
import io.kerf.keys.attest.dcap.AttestationException;
import java.security.PublicKey;

/** The report data of each kind of quote. A quote of one kind never passes for another. */
final class Binding {
    private Binding() {}

    static byte[] ofTlsKey(byte[] nonce, PublicKey tlsKey) throws AttestationException {
        return hash("kerf key manager 1", nonce, tlsKey.getEncoded(), new byte[0]);
    }

    static byte[] ofShareRequest(byte[] nonce, PublicKey tlsKey, byte[] exchangeKey) throws AttestationException {
        return hash("kerf share request 1", nonce, tlsKey.getEncoded(), exchangeKey);
    }

    static byte[] ofProver(byte[] nonce, String user, byte[] exchangeKey) throws AttestationException {
        return hash("kerf prover 1", nonce, Parts.of(user), exchangeKey);
    }

    private static byte[] hash(String kind, byte[] nonce, byte[] subject, byte[] exchangeKey)
            throws AttestationException {
        Challenge.checkLength(nonce);
        return Digests.sha512().digest(Parts.join(Parts.of(kind), nonce, subject, exchangeKey));
    }
}
