package io.kerf.keys.attest;

import static org.bouncycastle.util.Arrays.concatenate;

import io.kerf.keys.Secret;
import io.kerf.keys.attest.dcap.AttestationException;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.NoSuchAlgorithmException;
import java.security.spec.X509EncodedKeySpec;
import java.util.Arrays;
import javax.crypto.KEM;

/**
 * Carries one grant into an enclave, past its host and whatever ends the TLS connection. The key is agreed by DHKEM
 * (RFC 9180) with a one-time X25519 key that the enclave's quote binds.
 */
final class Exchange {
    private static final int ENCAPSULATION_BYTES = 32;
    private static final String NOT_OURS = "the server's answer is damaged, or is for another attestation request";

    private final KeyPair pair;

    Exchange() {
        try {
            pair = KeyPairGenerator.getInstance("X25519").generateKeyPair();
        } catch (NoSuchAlgorithmException impossible) {
            throw new IllegalStateException(impossible);
        }
    }

    byte[] publicKey() {
        return pair.getPublic().getEncoded();
    }

    static byte[] send(Grant grant, byte[] publicKey) throws AttestationException {
        try {
            KEM.Encapsulated agreed = KEM.getInstance("DHKEM")
                    .newEncapsulator(KeyFactory.getInstance("X25519").generatePublic(new X509EncodedKeySpec(publicKey)))
                    .encapsulate();
            return concatenate(
                    agreed.encapsulation(), Box.seal(Secret.of(agreed.key().getEncoded()), grant.toBytes()));
        } catch (GeneralSecurityException e) {
            throw new AttestationException("the enclave's exchange key is not an X25519 key", e);
        }
    }

    Grant receive(byte[] message) throws AttestationException {
        AttestationException.require(message.length > ENCAPSULATION_BYTES, NOT_OURS);
        try {
            byte[] key = KEM.getInstance("DHKEM")
                    .newDecapsulator(pair.getPrivate())
                    .decapsulate(Arrays.copyOf(message, ENCAPSULATION_BYTES))
                    .getEncoded();
            return Grant.fromBytes(
                    Box.open(Secret.of(key), Arrays.copyOfRange(message, ENCAPSULATION_BYTES, message.length))
                            .filter(content -> content.length == Grant.BYTES)
                            .orElseThrow(() -> new AttestationException(NOT_OURS)));
        } catch (GeneralSecurityException e) {
            throw new AttestationException(NOT_OURS, e);
        }
    }
}
