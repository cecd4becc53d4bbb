package io.kerf.remote.rpc;

import io.grpc.Grpc;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.Status;
import io.kerf.remote.rpc.RefusedException.Reason;
import io.kerf.remote.trust.Subject;
import io.kerf.text.Failures;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.cert.X509Certificate;
import java.util.Arrays;
import java.util.Objects;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.SSLSession;
import org.jspecify.annotations.Nullable;

/** The server's side of one call: admits it, gathers its frames, serves it and accounts for it. */
final class CallListener extends ServerCall.Listener<ByteBuffer> {
    /** The most that a caller without a certificate may send, or one that announces no length. */
    static final int SMALL_BYTES = 16 << 10;

    private final RpcServer server;
    private final Route<?, ?> route;
    private final ServerCall<ByteBuffer, ByteBuffer> call;
    private final Connection connection;
    private final @Nullable X509Certificate certificate;
    private final String callerName;
    private final long startNanos = System.nanoTime();
    private Admission.@Nullable Ticket ticket;

    /** Null once the call is answered. */
    private @Nullable ByteBuffer request;

    CallListener(RpcServer server, Route<?, ?> route, ServerCall<ByteBuffer, ByteBuffer> call, Metadata headers) {
        this.server = server;
        this.route = route;
        this.call = call;
        this.connection = Objects.requireNonNull(call.getAttributes().get(RpcServer.CONNECTION));
        this.certificate = certificateOf(call.getAttributes().get(Grpc.TRANSPORT_ATTR_SSL_SESSION));
        Subject subject = certificate == null ? null : Subject.of(certificate);
        this.callerName = subject == null ? "anonymous" : subject.role() + " " + subject.name();
        try {
            int length = announcedLength(headers.get(Method.LENGTH));
            Admission.Ticket admitted = server.admission.admit(callerName);
            ticket = admitted;
            if (length > SMALL_BYTES) {
                server.screen.check(new Caller(certificate, connection, admitted));
            }
            admitted.reserve(length);
            request = ByteBuffer.allocate(length);
            call.request(Integer.MAX_VALUE);
        } catch (RefusedException refusal) {
            refuse(refusal);
        }
    }

    @Override
    public void onMessage(ByteBuffer frame) {
        if (request != null && frame.remaining() > request.remaining()) {
            refuse(new RefusedException(Reason.TOO_LARGE, "the request is longer than it announced"));
        } else if (request != null) {
            request.put(frame);
        }
    }

    @Override
    public void onHalfClose() {
        if (request == null || ticket == null) {
            return;
        }
        byte[] bytes = request.hasRemaining() ? Arrays.copyOf(request.array(), request.position()) : request.array();
        request = null;
        try {
            byte[] reply = route.serve(new Caller(certificate, connection, ticket), bytes);
            record("ok", bytes.length, reply.length);
            call.sendHeaders(new Metadata());
            call.sendMessage(ByteBuffer.wrap(reply));
            call.close(Status.OK, new Metadata());
        } catch (RefusedException refusal) {
            refuse(refusal);
        } catch (IOException failure) {
            refuse(new RefusedException(Reason.FAILED, "the server failed: " + Failures.describe(failure)));
        } catch (RuntimeException | OutOfMemoryError fault) {
            refuse(new RefusedException(Reason.FAILED, "the server met an internal error: " + fault));
        }
    }

    /** A reply takes memory until it has been sent, which is now. */
    @Override
    public void onComplete() {
        if (ticket != null) {
            ticket.release();
        }
    }

    @Override
    public void onCancel() {
        onComplete();
    }

    private int announcedLength(@Nullable String header) throws RefusedException {
        if (header == null) {
            return SMALL_BYTES;
        }
        if (!header.matches("\\d{1,18}")) {
            throw new RefusedException(Reason.MALFORMED, "the request's length is not a number");
        }
        int limit = certificate == null ? SMALL_BYTES : server.limits.messageBytes();
        if (Long.parseLong(header) > limit) {
            throw new RefusedException(
                    Reason.TOO_LARGE, "a message of " + header + " bytes is beyond the limit of " + limit);
        }
        return Integer.parseInt(header);
    }

    private void refuse(RefusedException refusal) {
        request = null;
        onComplete();
        record(refusal.reason().label(), 0, 0);
        if (refusal.reason() != Reason.BUSY && refusal.reason() != Reason.OUTDATED) {
            server.audit.recordRefusal(
                    "caller", callerName,
                    "peer", connection.peer(),
                    "method", route.method().name(),
                    "reason", refusal.reason().label(),
                    "message", String.valueOf(refusal.getMessage()));
        }
        call.close(refusal.toStatus(), refusal.toTrailers());
    }

    private void record(String outcome, long received, long sent) {
        server.metrics.recordCall(route.method().name(), outcome, System.nanoTime() - startNanos, received, sent);
    }

    private static @Nullable X509Certificate certificateOf(@Nullable SSLSession session) {
        try {
            return session == null ? null : (X509Certificate) session.getPeerCertificates()[0];
        } catch (SSLPeerUnverifiedException anonymous) {
            return null;
        }
    }
}
