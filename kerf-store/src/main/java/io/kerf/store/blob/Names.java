package io.kerf.store.blob;

import java.security.SecureRandom;
import java.util.HexFormat;

/** Random names for packs and repositories. */
public final class Names {
    private static final SecureRandom RANDOM = new SecureRandom();

    private Names() {}

    public static String random() {
        byte[] bytes = new byte[16];
        RANDOM.nextBytes(bytes);
        return HexFormat.of().formatHex(bytes);
    }

    public static boolean isRandomName(String name) {
        return name.length() == 32 && isHex(name);
    }

    public static boolean isHex(String name) {
        return !name.isEmpty() && name.chars().allMatch(c -> (c >= '0' && c <= '9') || (c >= 'a' && c <= 'f'));
    }
}
