package io.kerf.keys;

import org.jspecify.annotations.Nullable;

/**
 * The secrets that a password unlocks.
 *
 * @param user seals names, metadata and chunk keys; it is all that a restore needs
 * @param domain shared by all who deduplicate against each other
 * @param keySource the key source's secret where there is no key manager, else null
 */
public record Keyring(Secret user, Secret domain, @Nullable Secret keySource) {
    /** For a repository with one user and no key manager. */
    public static Keyring generate() {
        return new Keyring(Secret.random(), Secret.random(), Secret.random());
    }
}
