package io.kerf.faas.cluster;

import io.kerf.remote.client.Applicant;
import io.kerf.remote.rpc.Address;
import io.kerf.remote.trust.Identity;
import io.kerf.remote.trust.Invite;
import io.kerf.remote.trust.Pem;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** An agent's key and certificate, in a file. */
public final class Credential {
    private static final Duration PATIENCE = Duration.ofSeconds(30);

    private Credential() {}

    public static Identity read(Path file) throws IOException {
        Identity identity = Pem.read(file, Identity::from);
        if (!identity.subject().role().equals(Calls.AGENT)) {
            throw new IOException(
                    file + " is the credential of a " + identity.subject().role() + ", not of an agent");
        }
        return identity;
    }

    /** Spends the invite and saves the result, unless the file came of this very invite. */
    public static Identity enrol(Path file, Invite invite, Address controller) throws IOException {
        String origin = "Invite: " + invite.brief();
        if (Files.notExists(file) || !Pem.read(file, blocks -> blocks.hasLine(origin))) {
            var applicant = new Applicant(file, invite);
            Identity identity = applicant.apply(List.of(controller), Calls.AGENT, "", PATIENCE);
            applicant.finish(origin + "\n" + identity.toPem());
        }
        return read(file);
    }
}
