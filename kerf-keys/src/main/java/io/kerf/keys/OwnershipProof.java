package io.kerf.keys;

import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/**
 * A GMAC over a whole object, keyed by a fresh challenge. That evaluates the object, as a polynomial, at a point that
 * no one knew before, so neither its ID nor any other digest made earlier helps. Thread-safe.
 */
public final class OwnershipProof {
    public static final int BYTES = 16;

    /** Both sides know the key and nothing is encrypted, so a repeated nonce gives nothing away. */
    private static final GCMParameterSpec NONCE = new GCMParameterSpec(8 * BYTES, new byte[12]);

    private final SecretKeySpec key;

    public OwnershipProof(Secret challenge) {
        this.key = new SecretKeySpec(challenge.derive("proof of ownership").toBytes(), "AES");
    }

    public byte[] of(byte[] object) {
        return of(ByteBuffer.wrap(object));
    }

    private byte[] of(ByteBuffer object) {
        try {
            Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
            cipher.init(Cipher.ENCRYPT_MODE, key, NONCE);
            cipher.updateAAD(object);
            return cipher.doFinal();
        } catch (GeneralSecurityException impossible) {
            throw new IllegalStateException(impossible);
        }
    }

    public boolean verifies(byte[] proof, ByteBuffer object) {
        return MessageDigest.isEqual(of(object), proof);
    }
}
