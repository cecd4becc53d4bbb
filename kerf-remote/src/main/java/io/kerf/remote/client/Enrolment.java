package io.kerf.remote.client;

import io.kerf.remote.trust.Identity;
import io.kerf.remote.trust.Pem;
import java.io.IOException;
import java.nio.file.Path;

/**
 * What one machine keeps of one server.
 *
 * @param isStrict whether the domain was strict at enrolment; if so, no later word of the server's undoes that
 */
public record Enrolment(Identity identity, boolean isStrict) {
    private static final String STRICT = "mode strict";

    public static Enrolment read(Path file) throws IOException {
        return Pem.read(file, blocks -> new Enrolment(Identity.from(blocks), blocks.hasLine(STRICT)));
    }

    String toText() {
        return (isStrict ? STRICT + "\n" : "") + identity.toPem();
    }
}
