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
public record Enrolment(Identity identity, boolean isStrict, Expectations expectations) {
    private static final String STRICT = "mode strict";

    public static Enrolment read(Path file) throws IOException {
        return Pem.read(
                file,
                blocks -> new Enrolment(Identity.from(blocks), blocks.hasLine(STRICT), Expectations.from(blocks)));
    }

    public Enrolment with(Expectations changed) {
        return new Enrolment(identity, isStrict, changed);
    }

    String toText() {
        return (isStrict ? STRICT + "\n" : "") + expectations.toText() + identity.toPem();
    }
}
