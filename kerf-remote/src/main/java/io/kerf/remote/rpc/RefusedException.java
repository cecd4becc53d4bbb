package io.kerf.remote.rpc;

import io.grpc.Metadata;
import io.grpc.Status;
import java.io.IOException;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;

/** A server's answer that it will not or cannot do what was asked. The message is for the client's user. */
public final class RefusedException extends IOException {
    private static final long serialVersionUID = 1L;
    private static final Metadata.Key<String> REASON = Metadata.Key.of("kerf-reason", Metadata.ASCII_STRING_MARSHALLER);
    private static final Metadata.Key<String> DETAIL = Metadata.Key.of("kerf-detail", Metadata.ASCII_STRING_MARSHALLER);

    /** The kinds of refusal. */
    public enum Reason {
        MALFORMED(Status.Code.INVALID_ARGUMENT),
        UNKNOWN_CALLER(Status.Code.UNAUTHENTICATED),
        FORBIDDEN(Status.Code.PERMISSION_DENIED),
        TOO_LARGE(Status.Code.RESOURCE_EXHAUSTED),
        OVER_QUOTA(Status.Code.RESOURCE_EXHAUSTED),
        /** Worth repeating; the detail is the least number of milliseconds to wait. */
        BUSY(Status.Code.RESOURCE_EXHAUSTED),
        /** Something that the server needs is away. Worth repeating, perhaps on another server. */
        UNAVAILABLE(Status.Code.UNAVAILABLE),
        /** The request rests on something that is no longer current. */
        OUTDATED(Status.Code.FAILED_PRECONDITION),
        MISSING(Status.Code.NOT_FOUND),
        DAMAGED(Status.Code.DATA_LOSS),
        FAILED(Status.Code.INTERNAL);

        private final Status.Code code;

        Reason(Status.Code code) {
            this.code = code;
        }

        public String label() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    private final Reason reason;
    private final long detail;

    public RefusedException(Reason reason, String message) {
        this(reason, message, 0);
    }

    public RefusedException(Reason reason, String message, long detail) {
        super(message);
        this.reason = reason;
        this.detail = detail;
    }

    public static RefusedException batchTooLarge(int count, int limit) {
        return new RefusedException(Reason.TOO_LARGE, "a batch of " + count + " is beyond the limit of " + limit);
    }

    public Reason reason() {
        return reason;
    }

    public long detail() {
        return detail;
    }

    Status toStatus() {
        return reason.code.toStatus().withDescription(getMessage());
    }

    Metadata toTrailers() {
        var trailers = new Metadata();
        trailers.put(REASON, reason.label());
        trailers.put(DETAIL, Long.toString(detail));
        return trailers;
    }

    /** Empty if the status comes from the connection and not from a server's decision. */
    static Optional<RefusedException> from(Status status, Metadata trailers) {
        String label = trailers.get(REASON);
        if (label == null) {
            return Optional.empty();
        }
        Reason reason = Arrays.stream(Reason.values())
                .filter(known -> known.label().equals(label))
                .findFirst()
                .orElse(Reason.FAILED);
        String detail = String.valueOf(trailers.get(DETAIL));
        return Optional.of(new RefusedException(
                reason,
                String.valueOf(status.getDescription()),
                detail.matches("\\d{1,18}") ? Long.parseLong(detail) : 0));
    }
}
