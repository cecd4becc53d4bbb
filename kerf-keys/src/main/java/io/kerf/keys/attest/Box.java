package io.kerf.keys.attest;

import io.kerf.keys.Secret;
import java.security.GeneralSecurityException;
import java.security.SecureRandom;
import java.util.Optional;
import javax.crypto.AEADBadTagException;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/** AES-256-GCM under a random nonce, which comes first. */
final class Box {
    private static final int NONCE_BYTES = 12;
    private static final int TAG_BYTES = 16;

    private Box() {}

    static byte[] seal(Secret key, byte[] content) {
        byte[] box = new byte[NONCE_BYTES + content.length + TAG_BYTES];
        new SecureRandom().nextBytes(box);
        try {
            cipher(Cipher.ENCRYPT_MODE, key, box).doFinal(content, 0, content.length, box, NONCE_BYTES);
            return box;
        } catch (GeneralSecurityException impossible) {
            throw new IllegalStateException(impossible);
        }
    }

    /** Empty if the box was altered, or sealed under another key. */
    static Optional<byte[]> open(Secret key, byte[] box) {
        if (box.length < NONCE_BYTES + TAG_BYTES) {
            return Optional.empty();
        }
        try {
            return Optional.of(
                    cipher(Cipher.DECRYPT_MODE, key, box).doFinal(box, NONCE_BYTES, box.length - NONCE_BYTES));
        } catch (AEADBadTagException altered) {
            return Optional.empty();
        } catch (GeneralSecurityException impossible) {
            throw new IllegalStateException(impossible);
        }
    }

    private static Cipher cipher(int mode, Secret key, byte[] box) throws GeneralSecurityException {
        Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
        cipher.init(
                mode,
                new SecretKeySpec(key.toBytes(), "AES"),
                new GCMParameterSpec(8 * TAG_BYTES, box, 0, NONCE_BYTES));
        return cipher;
    }
}
