package io.kerf.keys.attest.dcap;

import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PublicKey;
import java.security.Signature;
import java.security.spec.X509EncodedKeySpec;
import java.util.HexFormat;
import org.bouncycastle.util.Arrays;

/** ECDSA on P-256 with SHA-256, with keys and signatures as raw pairs of numbers. */
final class Signatures {
    /** The X.509 encoding of a P-256 key, up to its coordinates. */
    private static final byte[] KEY_PREFIX =
            HexFormat.of().parseHex("3059301306072a8648ce3d020106082a8648ce3d03010703420004");

    private Signatures() {}

    static PublicKey attestationKey(byte[] coordinates) throws AttestationException {
        try {
            return KeyFactory.getInstance("EC")
                    .generatePublic(new X509EncodedKeySpec(Arrays.concatenate(KEY_PREFIX, coordinates)));
        } catch (GeneralSecurityException e) {
            throw new AttestationException("the quote's attestation key is not a P-256 key", e);
        }
    }

    static void check(PublicKey key, byte[] message, byte[] signature, String what) throws AttestationException {
        String wrong = "the signature of " + what + " is wrong";
        try {
            Signature ecdsa = Signature.getInstance("SHA256withECDSAinP1363Format");
            ecdsa.initVerify(key);
            ecdsa.update(message);
            AttestationException.require(ecdsa.verify(signature), wrong);
        } catch (GeneralSecurityException e) {
            throw new AttestationException(wrong, e);
        }
    }
}
