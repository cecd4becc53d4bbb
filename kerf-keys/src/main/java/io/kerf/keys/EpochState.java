package io.kerf.keys;

import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.Optional;

/**
 * A link of a key regression chain. Each state is the hash of the next one, so it yields every earlier state of its
 * chain and no later one.
 *
 * @param first the epoch with which the chain begins
 */
public record EpochState(long first, long epoch, Secret state) {
    public static final int DEFAULT_CHAIN_LENGTH = 1 << 20;
    public static final int MAX_CHAIN_LENGTH = 1 << 24;

    public EpochState {
        if (first < 0 || epoch < first || epoch - first >= MAX_CHAIN_LENGTH) {
            throw new IllegalArgumentException("epoch " + epoch + " is not in a chain that begins with " + first);
        }
    }

    /** The end of a chain, from which all its states follow. */
    public static EpochState last(Secret root, long first, int length) {
        return new EpochState(first, first + length - 1, root.derive("chain"));
    }

    /** Empty for a later epoch, and for one of an earlier chain. */
    public Optional<EpochState> at(long earlier) {
        if (earlier < first || earlier > epoch) {
            return Optional.empty();
        }
        try {
            MessageDigest digest = MessageDigest.getInstance("SHA-256");
            byte[] link = state.toBytes();
            for (long at = epoch; at > earlier; at--) {
                digest.update(link);
                digest.digest(link, 0, link.length);
            }
            return Optional.of(new EpochState(first, earlier, Secret.of(link)));
        } catch (GeneralSecurityException impossible) {
            throw new IllegalStateException(impossible);
        }
    }

    /** What opens the key manager during this epoch. It yields no state. */
    public Secret key() {
        return state.derive("epoch key");
    }
}
