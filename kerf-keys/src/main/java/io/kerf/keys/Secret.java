package io.kerf.keys;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.Arrays;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/** A 256-bit key. It never prints itself. */
public final class Secret {
    public static final int BYTES = 32;

    private static final String HMAC = "HmacSHA256";

    /** Copying it is many times quicker than asking the providers, and each chunk needs several. Never used itself. */
    private static volatile @Nullable Mac template;

    private final byte[] bytes;

    private Secret(byte[] bytes) {
        this.bytes = bytes;
    }

    public static Secret of(byte[] bytes) {
        if (bytes.length != BYTES) {
            throw new IllegalArgumentException("a secret has " + BYTES + " bytes, not " + bytes.length);
        }
        return new Secret(bytes.clone());
    }

    public static Secret random() {
        byte[] bytes = new byte[BYTES];
        new SecureRandom().nextBytes(bytes);
        return new Secret(bytes);
    }

    public byte[] toBytes() {
        return bytes.clone();
    }

    /** HMAC-SHA-256 under this key, for many messages on one thread. */
    public Mac newMac() {
        try {
            Mac mac = blankMac();
            mac.init(new SecretKeySpec(bytes, HMAC));
            return mac;
        } catch (GeneralSecurityException impossible) {
            throw new IllegalStateException(impossible);
        }
    }

    public byte[] mac(byte[] message) {
        return newMac().doFinal(message);
    }

    /** An independent key for one purpose. */
    public Secret derive(String purpose) {
        return derive(purpose.getBytes(UTF_8));
    }

    public Secret derive(byte[] context) {
        return new Secret(mac(context));
    }

    /** A secret number for one purpose. */
    public long deriveLong(String purpose) {
        return ByteBuffer.wrap(derive(purpose).bytes).getLong();
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Secret secret && MessageDigest.isEqual(bytes, secret.bytes);
    }

    @Override
    public int hashCode() {
        return Arrays.hashCode(bytes);
    }

    @Override
    public String toString() {
        return "Secret";
    }

    private static Mac blankMac() throws GeneralSecurityException {
        Mac mac = template;
        if (mac == null) {
            mac = Mac.getInstance(HMAC);
            mac.init(new SecretKeySpec(new byte[BYTES], HMAC));
            template = mac;
        }
        try {
            return (Mac) mac.clone();
        } catch (CloneNotSupportedException otherProvider) {
            return Mac.getInstance(HMAC);
        }
    }
}
