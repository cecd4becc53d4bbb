package io.kerf.faas.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.faas.Action;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.security.SecureRandom;
import java.util.Base64;
import java.util.HexFormat;

/** A tenant's name and key, written {@code user:key}. */
public record Credentials(String user, String key) {
    private static final int KEY_BYTES = 32;

    public static Credentials generate(String user) {
        var key = new byte[KEY_BYTES];
        new SecureRandom().nextBytes(key);
        return new Credentials(user, HexFormat.of().formatHex(key));
    }

    public static Credentials parse(String line) {
        String[] parts = line.strip().split(":", 2);
        if (parts.length < 2 || parts[1].isEmpty()) {
            throw new IllegalArgumentException("expected user:key");
        }
        return new Credentials(Action.requireName(parts[0]), parts[1]);
    }

    public String line() {
        return user + ":" + key;
    }

    String header() {
        return "Basic " + Base64.getEncoder().encodeToString(line().getBytes(UTF_8));
    }

    /** A plain hash will do, since a key that is stored this way is random and long. */
    byte[] digest() {
        try {
            return MessageDigest.getInstance("SHA-256").digest(line().getBytes(UTF_8));
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException(e);
        }
    }

    @Override
    public String toString() {
        return user;
    }
}
