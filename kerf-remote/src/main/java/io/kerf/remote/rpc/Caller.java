package io.kerf.remote.rpc;

import io.kerf.remote.rpc.RefusedException.Reason;
import io.kerf.remote.trust.Subject;
import java.security.cert.X509Certificate;
import org.jspecify.annotations.Nullable;

/** Who makes a call, and over which connection. */
public final class Caller {
    private final @Nullable X509Certificate certificate;
    private final Connection connection;
    private final Admission.Ticket ticket;

    Caller(@Nullable X509Certificate certificate, Connection connection, Admission.Ticket ticket) {
        this.certificate = certificate;
        this.connection = connection;
        this.ticket = ticket;
    }

    /** Refuses a caller who has no certificate for this role. */
    public Subject as(String role) throws RefusedException {
        Subject subject = Subject.of(certificate());
        if (!subject.role().equals(role)) {
            throw new RefusedException(Reason.FORBIDDEN, "this needs the credential of a " + role);
        }
        return subject;
    }

    public X509Certificate certificate() throws RefusedException {
        if (certificate == null) {
            throw new RefusedException(Reason.UNKNOWN_CALLER, "this needs a credential; enrol with an invite first");
        }
        return certificate;
    }

    public Connection connection() {
        return connection;
    }

    /** Sets memory aside, until the call ends, for so many bytes of data beyond the request. */
    public void reserve(long bytes) throws RefusedException {
        ticket.reserve(bytes);
    }
}
