package io.kerf.remote.rpc;

import io.grpc.CallOptions;
import io.grpc.ManagedChannel;
import io.grpc.Status;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.shaded.io.netty.channel.ChannelOption;
import io.grpc.netty.shaded.io.netty.channel.socket.nio.NioSocketChannel;
import io.kerf.remote.rpc.RefusedException.Reason;
import io.kerf.remote.trust.Identity;
import io.kerf.remote.trust.PinnedTrust;
import io.kerf.store.Backoff;
import io.kerf.store.wire.WireWriter;
import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.ConnectException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Calls a server, any number of calls at once. It outlasts lost connections and a busy server. Given several addresses,
 * it starts at any, and stays with each for as long as that answers. Thread-safe.
 */
public final class RpcClient implements Closeable {
    public static final Duration DEFAULT_PATIENCE = Duration.ofMinutes(2);

    /** A server that has never answered is more likely misnamed than restarting. */
    private static final Duration FIRST_PATIENCE = Duration.ofSeconds(4);

    /** A server that says it is busy is alive, and so is waited for this many times longer. */
    private static final int BUSY_FACTOR = 5;

    private static final int CONNECT_MILLIS = 10_000;
    private static final Backoff BACKOFF = new Backoff(Duration.ofMillis(25), Duration.ofSeconds(2));
    private static final int MAX_ASKED_PAUSE_MILLIS = 60_000;
    private static final int MAX_REPLY_BYTES = 256 << 20;

    /** Lets a sender stay this far ahead of the network's thread, instead of taking turns with it. */
    private static final CallOptions OPTIONS = CallOptions.DEFAULT.withOnReadyThreshold(4 * Method.FRAME_BYTES);

    /**
     * The server to call.
     *
     * @param addresses of servers that can each serve any call
     * @param role what its certificate must say that it is
     * @param pin of the authority that must have issued that
     */
    public record Target(List<Address> addresses, String role, String pin) {
        public Target(Address address, String role, String pin) {
            this(List.of(address), role, pin);
        }

        @Override
        public String toString() {
            return "the " + role + " at " + Address.join(addresses);
        }
    }

    /** The way to one address. */
    private record Line(Target target, PinnedTrust trust, ManagedChannel channel) {}

    private final Target target;
    private final Duration patience;
    private final List<Line> lines = new ArrayList<>();
    private final AtomicInteger current = new AtomicInteger();
    private final ClientThreads threads;
    private volatile boolean hasAnswered;

    /** Connects at the first call. {@code patience} is how long a call is repeated while the server is away. */
    public RpcClient(Target target, @Nullable Identity identity, Duration patience) throws IOException {
        this(target, identity, patience, PinnedTrust.Scrutiny.NONE);
    }

    /** The same, for a client that asks more of the server's certificate than its authority and role. */
    public RpcClient(Target target, @Nullable Identity identity, Duration patience, PinnedTrust.Scrutiny scrutiny)
            throws IOException {
        Tls.silenceLibraries();
        this.target = target;
        this.patience = patience;
        this.threads = ClientThreads.share();
        for (Address address : target.addresses) {
            lines.add(lineTo(address, identity, scrutiny));
        }
        current.set(ThreadLocalRandom.current().nextInt(lines.size()));
    }

    private Line lineTo(Address address, @Nullable Identity identity, PinnedTrust.Scrutiny scrutiny)
            throws IOException {
        var trust = new PinnedTrust(target.pin, target.role::equals, scrutiny);
        ManagedChannel channel = NettyChannelBuilder.forTarget("dns:///" + address)
                .overrideAuthority(target.role + ".kerf.invalid")
                .sslContext(Tls.forClient(trust, identity))
                .withOption(ChannelOption.CONNECT_TIMEOUT_MILLIS, CONNECT_MILLIS)
                .eventLoopGroup(threads.group)
                .channelType(NioSocketChannel.class)
                .directExecutor()
                .disableRetry()
                .maxInboundMessageSize(MAX_REPLY_BYTES)
                .flowControlWindow(Method.WINDOW_BYTES)
                .keepAliveTime(Method.KEEP_ALIVE_SECONDS, TimeUnit.SECONDS)
                .keepAliveTimeout(3L * Method.KEEP_ALIVE_SECONDS, TimeUnit.SECONDS)
                .build();
        return new Line(new Target(address, target.role, target.pin), trust, channel);
    }

    /** Throws {@link RefusedException} if the server refuses for good. */
    public <Q, R> R call(Method<Q, R> method, Q request) throws IOException {
        WireWriter message = method.request().toMessage(request);
        long firstFailure = 0;
        for (int attempt = 0; ; attempt++) {
            try {
                return attemptEach(method, message, () -> OPTIONS);
            } catch (RefusedException | UnreachableException failure) {
                firstFailure = attempt == 0 ? System.nanoTime() : firstFailure;
                if (Duration.ofNanos(System.nanoTime() - firstFailure).compareTo(patienceWith(failure)) >= 0) {
                    throw failure;
                }
                long asked = failure instanceof RefusedException busy ? busy.detail() : 0;
                BACKOFF.pause(attempt, Duration.ofMillis(Math.min(asked, MAX_ASKED_PAUSE_MILLIS)));
            }
        }
    }

    /** One attempt at each address, for a caller that has a better course than waiting. */
    public <Q, R> R callOnce(Method<Q, R> method, Q request, Duration deadline) throws IOException {
        return attemptEach(
                method,
                method.request().toMessage(request),
                () -> OPTIONS.withDeadlineAfter(deadline.toMillis(), TimeUnit.MILLISECONDS));
    }

    @Override
    public void close() {
        lines.forEach(line -> line.channel.shutdownNow());
        threads.close();
    }

    private <R> R attemptEach(Method<?, R> method, WireWriter request, Supplier<CallOptions> options)
            throws IOException {
        int first = current.get();
        var failures = new ArrayList<IOException>();
        for (int i = 0; i < lines.size(); i++) {
            int index = (first + i) % lines.size();
            try {
                return attempt(lines.get(index), method, request, options.get());
            } catch (RefusedException | UnreachableException failure) {
                if (failure instanceof RefusedException refusal && refusal.reason() != Reason.UNAVAILABLE) {
                    throw failure;
                }
                failures.add(failure);
                current.compareAndSet(index, (index + 1) % lines.size());
            }
        }
        // A server that answered knows more of the cause than a dead one's silence tells.
        throw failures.stream()
                .filter(RefusedException.class::isInstance)
                .findFirst()
                .orElseGet(() -> new UnreachableException(
                        failures.stream().map(IOException::getMessage).collect(Collectors.joining("; "))
                                + "; check that it is running",
                        failures.stream().allMatch(each -> ((UnreachableException) each).neverSent())));
    }

    private <R> R attempt(Line line, Method<?, R> method, WireWriter request, CallOptions options) throws IOException {
        Exchange.Outcome outcome;
        try {
            outcome = Exchange.run(line.channel, method, options, request);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while waiting for a server");
        }
        if (!outcome.status().isOk()) {
            throw failureOf(line, outcome);
        }
        hasAnswered = true;
        try {
            return method.reply().decode(outcome.reply());
        } catch (IOException | IllegalArgumentException malformed) {
            throw new IOException(
                    line.target + " gave a reply that is not valid: " + malformed.getMessage(), malformed);
        }
    }

    private IOException failureOf(Line line, Exchange.Outcome outcome) {
        Status status = outcome.status();
        Optional<RefusedException> refusal = RefusedException.from(status, outcome.trailers());
        if (refusal.isPresent()) {
            hasAnswered = true;
            return refusal.get();
        }
        if (line.trust.objection() != null) {
            return new IOException(line.target + " is not the one that the invite pinned: " + line.trust.objection()
                    + "; check the address");
        }
        String reason = status.getCause() != null
                ? Tls.rootReason(status.getCause())
                : Objects.requireNonNullElse(
                        status.getDescription(), status.getCode().name());
        if (line.channel.isShutdown()
                || status.getCode() == Status.Code.UNIMPLEMENTED
                || status.getCode() == Status.Code.RESOURCE_EXHAUSTED) {
            return new IOException(line.target + " cannot serve this request: " + reason);
        }
        // An overloaded server accepts connections and then drops them, so the address is right and waiting helps.
        if (reason.contains("Connection reset") || reason.contains("handshake timed out")) {
            hasAnswered = true;
        }
        // This client keeps its own time between attempts.
        line.channel.resetConnectBackoff();
        return new UnreachableException(
                "cannot reach " + line.target + " (" + reason + ")", status.getCause() instanceof ConnectException);
    }

    private Duration patienceWith(IOException failure) {
        if (failure instanceof RefusedException refusal) {
            return switch (refusal.reason()) {
                case BUSY -> patience.multipliedBy(BUSY_FACTOR);
                case UNAVAILABLE -> patience;
                default -> Duration.ZERO;
            };
        }
        return hasAnswered || patience.compareTo(FIRST_PATIENCE) < 0 ? patience : FIRST_PATIENCE;
    }
}
