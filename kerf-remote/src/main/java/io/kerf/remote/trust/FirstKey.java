package io.kerf.remote.trust;

import java.security.PublicKey;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The key of a client's first TLS handshake, to which all its later ones are held. Thread-safe. */
public final class FirstKey {
    private @Nullable PublicKey key;

    /** Once a call has been answered, the peer has shown that it has the private half. */
    public synchronized PublicKey get() {
        return Objects.requireNonNull(key, "there has been no handshake");
    }

    synchronized boolean admits(PublicKey offered) {
        if (key == null) {
            key = offered;
        }
        return Arrays.equals(key.getEncoded(), offered.getEncoded());
    }
}
