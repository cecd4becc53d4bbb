package io.kerf.store.local;

import java.security.SecureRandom;
import java.util.HexFormat;

/** Random names for packs and repositories. */
final class Names {
    private static final SecureRandom RANDOM = new SecureRandom();

    private Names() {}

    static String random() {
        byte[] bytes = new byte[16];
        RANDOM.nextBytes(bytes);
        return HexFormat.of().formatHex(bytes);
    }

    static boolean isRandomName(String name) {
        return name.length() == 32 && isHex(name);
    }

    static boolean isHex(String name) {
        return !name.isEmpty() && name.chars().allMatch(c -> (c >= '0' && c <= '9') || (c >= 'a' && c <= 'f'));
    }
}
