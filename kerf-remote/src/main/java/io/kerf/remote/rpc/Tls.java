package io.kerf.remote.rpc;

import io.grpc.netty.shaded.io.grpc.netty.GrpcSslContexts;
import io.grpc.netty.shaded.io.netty.handler.ssl.ClientAuth;
import io.grpc.netty.shaded.io.netty.handler.ssl.SslContext;
import io.grpc.netty.shaded.io.netty.handler.ssl.SslContextBuilder;
import io.kerf.remote.trust.Identity;
import io.kerf.remote.trust.PinnedTrust;
import io.kerf.text.Failures;
import java.util.logging.Level;
import java.util.logging.Logger;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/** TLS 1.3 and nothing older, with both sides known by one pinned authority. */
final class Tls {
    private static final String VERSION = "TLSv1.3";

    /** Held here, since a logger that is collected forgets its level. */
    private static final Logger LIBRARIES = Logger.getLogger("io.grpc");

    private Tls() {}

    /** They print a stack trace for each broken connection, which Kerf reports in its own words. */
    static void silenceLibraries() {
        if (System.getenv("KERF_DEBUG") == null) {
            LIBRARIES.setLevel(Level.OFF);
        }
    }

    static SslContext forServer(Identity identity) throws SSLException {
        return GrpcSslContexts.configure(
                        SslContextBuilder.forServer(identity.key(), identity.certificate(), identity.authority()))
                .protocols(VERSION)
                .clientAuth(ClientAuth.OPTIONAL)
                .trustManager(new PinnedTrust(identity.pin(), _ -> true))
                .build();
    }

    static SslContext forClient(PinnedTrust trust, @Nullable Identity identity) throws SSLException {
        SslContextBuilder builder =
                GrpcSslContexts.forClient().protocols(VERSION).trustManager(trust);
        if (identity != null) {
            builder.keyManager(identity.key(), identity.certificate(), identity.authority());
        }
        return builder.build();
    }

    /** The innermost message, without the system call and the address that Netty puts around it. */
    static String rootReason(Throwable failure) {
        Throwable cause = failure.getCause();
        return cause != null
                ? rootReason(cause)
                : Failures.reason(failure).replaceFirst("^\\w+\\(\\.\\.\\) failed[^:]*: ", "");
    }
}
