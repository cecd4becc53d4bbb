package io.kerf.cli.backup;

import java.util.Locale;

/** Numbers of things, in words. */
final class Counts {
    private Counts() {}

    static String of(long count, String noun) {
        String plural = noun.endsWith("ry") ? noun.substring(0, noun.length() - 1) + "ies" : noun + "s";
        return String.format(Locale.ROOT, "%,d %s", count, count == 1 ? noun : plural);
    }
}
