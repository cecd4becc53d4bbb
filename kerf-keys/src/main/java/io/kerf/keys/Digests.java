package io.kerf.keys;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;

/** Fresh instances of the hash functions that every Java runtime has. */
public final class Digests {
    private Digests() {}

    public static MessageDigest sha256() {
        return named("SHA-256");
    }

    public static MessageDigest sha512() {
        return named("SHA-512");
    }

    private static MessageDigest named(String algorithm) {
        try {
            return MessageDigest.getInstance(algorithm);
        } catch (NoSuchAlgorithmException impossible) {
            throw new IllegalStateException(impossible);
        }
    }
}
