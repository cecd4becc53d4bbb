package io.kerf.backup;

import java.io.IOException;
import java.util.Collection;
import java.util.List;
import java.util.Locale;

/** Picks a thing by the start of its hexadecimal name. */
public final class Prefixes {
    private Prefixes() {}

    public static <T> T only(String prefix, Collection<T> all, String noun, String listingCommand) throws IOException {
        String lower = prefix.strip().toLowerCase(Locale.ROOT);
        List<T> matches = all.stream()
                .filter(one -> !lower.isEmpty() && String.valueOf(one).startsWith(lower))
                .toList();
        if (matches.isEmpty()) {
            throw new IOException("no " + noun + " starts with '" + prefix + "'; '" + listingCommand + "' lists them");
        }
        if (matches.size() > 1) {
            throw new IOException(matches.size() + " " + noun + "s start with '" + prefix + "'; give more digits");
        }
        return matches.getFirst();
    }
}
