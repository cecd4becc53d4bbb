package io.kerf.remote.rpc;

import io.grpc.CallOptions;
import io.grpc.ManagedChannel;
import io.grpc.Status;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.shaded.io.netty.channel.ChannelOption;
import io.kerf.remote.rpc.RefusedException.Reason;
import io.kerf.remote.trust.Identity;
import io.kerf.remote.trust.PinnedTrust;
import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Calls one server, any number of calls at once. It outlasts lost connections and a busy server. Thread-safe. */
public final class RpcClient implements Closeable {
    public static final Duration DEFAULT_PATIENCE = Duration.ofMinutes(2);

    /** A server that has never answered is more likely misnamed than restarting. */
    private static final Duration FIRST_PATIENCE = Duration.ofSeconds(4);

    /** A server that says it is busy is alive, and so is waited for this many times longer. */
    private static final int BUSY_FACTOR = 5;

    private static final int CONNECT_MILLIS = 10_000;
    private static final int FIRST_PAUSE_MILLIS = 25;
    private static final int MAX_PAUSE_MILLIS = 2000;
    private static final int MAX_REPLY_BYTES = 256 << 20;

    /** Lets a sender stay this far ahead of the network's thread, instead of taking turns with it. */
    private static final CallOptions OPTIONS = CallOptions.DEFAULT.withOnReadyThreshold(4 * Method.FRAME_BYTES);

    /**
     * The server to call.
     *
     * @param role what its certificate must say that it is
     * @param pin of the authority that must have issued that
     */
    public record Target(Address address, String role, String pin) {
        @Override
        public String toString() {
            return "the " + role + " at " + address;
        }
    }

    private final Target target;
    private final Duration patience;
    private final PinnedTrust trust;
    private final ManagedChannel channel;
    private volatile boolean hasAnswered;

    /** Connects at the first call. {@code patience} is how long a call is repeated while the server is away. */
    public RpcClient(Target target, @Nullable Identity identity, Duration patience) throws IOException {
        Tls.silenceLibraries();
        this.target = target;
        this.patience = patience;
        this.trust = new PinnedTrust(target.pin, target.role::equals);
        this.channel = NettyChannelBuilder.forTarget("dns:///" + target.address)
                .overrideAuthority(target.role + ".kerf.invalid")
                .sslContext(Tls.forClient(trust, identity))
                .withOption(ChannelOption.CONNECT_TIMEOUT_MILLIS, CONNECT_MILLIS)
                .directExecutor()
                .disableRetry()
                .maxInboundMessageSize(MAX_REPLY_BYTES)
                .flowControlWindow(Method.WINDOW_BYTES)
                .keepAliveTime(Method.KEEP_ALIVE_SECONDS, TimeUnit.SECONDS)
                .keepAliveTimeout(3L * Method.KEEP_ALIVE_SECONDS, TimeUnit.SECONDS)
                .build();
    }

    /** Throws {@link RefusedException} if the server refuses for good. */
    public <Q, R> R call(Method<Q, R> method, Q request) throws IOException {
        byte[] bytes = method.request().encode(request);
        long firstFailure = 0;
        for (int attempt = 0; ; attempt++) {
            try {
                return attempt(method, bytes, OPTIONS);
            } catch (RefusedException | UnreachableException failure) {
                firstFailure = attempt == 0 ? System.nanoTime() : firstFailure;
                if (Duration.ofNanos(System.nanoTime() - firstFailure).compareTo(patienceWith(failure)) >= 0) {
                    throw failure;
                }
                pause(attempt, failure instanceof RefusedException busy ? busy.detail() : 0);
            }
        }
    }

    /** One attempt, for a caller that has a better course than waiting. */
    public <Q, R> R callOnce(Method<Q, R> method, Q request, Duration deadline) throws IOException {
        return attempt(
                method,
                method.request().encode(request),
                OPTIONS.withDeadlineAfter(deadline.toMillis(), TimeUnit.MILLISECONDS));
    }

    @Override
    public void close() {
        channel.shutdownNow();
    }

    private <R> R attempt(Method<?, R> method, byte[] request, CallOptions options) throws IOException {
        Exchange.Outcome outcome;
        try {
            outcome = Exchange.run(channel.newCall(method.descriptor(), options), request);
        } catch (InterruptedException e) {
            throw interrupted();
        }
        if (!outcome.status().isOk()) {
            throw failureOf(outcome);
        }
        hasAnswered = true;
        try {
            return method.reply().decode(outcome.reply());
        } catch (IOException | IllegalArgumentException malformed) {
            throw new IOException(target + " gave a reply that is not valid: " + malformed.getMessage(), malformed);
        }
    }

    private IOException failureOf(Exchange.Outcome outcome) {
        Status status = outcome.status();
        Optional<RefusedException> refusal = RefusedException.from(status, outcome.trailers());
        if (refusal.isPresent()) {
            hasAnswered = true;
            return refusal.get();
        }
        if (trust.objection() != null) {
            return new IOException(
                    target + " is not the one that the invite pinned: " + trust.objection() + "; check the address");
        }
        String reason = status.getCause() != null
                ? Tls.rootReason(status.getCause())
                : Objects.requireNonNullElse(
                        status.getDescription(), status.getCode().name());
        if (channel.isShutdown()
                || status.getCode() == Status.Code.UNIMPLEMENTED
                || status.getCode() == Status.Code.RESOURCE_EXHAUSTED) {
            return new IOException(target + " cannot serve this request: " + reason);
        }
        // An overloaded server accepts connections and then drops them, so the address is right and waiting helps.
        if (reason.contains("Connection reset") || reason.contains("handshake timed out")) {
            hasAnswered = true;
        }
        // This client keeps its own time between attempts.
        channel.resetConnectBackoff();
        return new UnreachableException("cannot reach " + target + " (" + reason + "); check that it is running");
    }

    private Duration patienceWith(IOException failure) {
        if (failure instanceof RefusedException refusal) {
            return refusal.reason() == Reason.BUSY ? patience.multipliedBy(BUSY_FACTOR) : Duration.ZERO;
        }
        return hasAnswered || patience.compareTo(FIRST_PATIENCE) < 0 ? patience : FIRST_PATIENCE;
    }

    /** Doubles, with jitter, so that clients that failed together do not come back together. */
    private static void pause(int attempt, long leastMillis) throws InterruptedIOException {
        long ceiling = Math.min(MAX_PAUSE_MILLIS, (long) FIRST_PAUSE_MILLIS << Math.min(attempt, 16));
        try {
            Thread.sleep(
                    Math.min(leastMillis, 60_000) + ThreadLocalRandom.current().nextLong(ceiling / 2, ceiling));
        } catch (InterruptedException e) {
            throw interrupted();
        }
    }

    private static InterruptedIOException interrupted() {
        Thread.currentThread().interrupt();
        return new InterruptedIOException("interrupted while waiting for a server");
    }
}
