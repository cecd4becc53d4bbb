package io.kerf.keys;

import java.io.IOException;
import java.util.List;

/** A secret function that all who deduplicate against each other can call and none can compute. Thread-safe. */
public interface KeySource {
    /** One 32-byte answer for each 32-byte request, in order. The same request always gets the same answer. */
    List<byte[]> answer(List<byte[]> requests) throws IOException;

    /** The function itself, for whoever holds its secret: a key manager, or the user of a local repository. */
    static KeySource holding(Secret secret) {
        return requests -> {
            var mac = secret.newMac();
            return requests.stream().map(mac::doFinal).toList();
        };
    }
}
