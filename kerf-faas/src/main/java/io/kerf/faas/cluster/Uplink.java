package io.kerf.faas.cluster;

import io.kerf.fold.store.BasePool;
import io.kerf.fold.store.Owner;
import io.kerf.remote.rpc.Address;
import io.kerf.remote.rpc.Method;
import io.kerf.remote.rpc.RefusedException;
import io.kerf.remote.rpc.RpcClient;
import io.kerf.remote.rpc.UnreachableException;
import io.kerf.remote.trust.Identity;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/**
 * An agent's line to the controller. Each heartbeat says all that the controller must know of the agent, so the same
 * exchange serves a first join, a restarted controller and a registry that was lost.
 */
final class Uplink implements AutoCloseable {
    private static final Duration BEAT = Duration.ofSeconds(1);
    private static final Duration DEADLINE = Duration.ofSeconds(5);

    final String run = UUID.randomUUID().toString();
    final CompletableFuture<Boolean> joined = new CompletableFuture<>();

    /** Completes with the reason if the controller turns the agent away for good. */
    final CompletableFuture<String> dismissed = new CompletableFuture<>();

    private final RpcClient client;
    private final Consumer<String> warnings;
    private final Semaphore news = new Semaphore(0);
    private final Set<Long> publishing = ConcurrentHashMap.newKeySet();
    private final ExecutorService publisher = Executors.newSingleThreadExecutor(
            Thread.ofPlatform().name("kerf-publisher").daemon().factory());
    private volatile Set<String> revoked = Set.of();
    private volatile boolean away;
    private volatile boolean closed;

    Uplink(Address controller, Identity identity, Consumer<String> warnings) throws IOException {
        this.warnings = warnings;
        client = new RpcClient(
                new RpcClient.Target(controller, Calls.CONTROLLER, identity.pin()), identity, Duration.ZERO);
    }

    void start(Address address, int capMb, BasePool pool) {
        Thread.ofPlatform().name("kerf-heartbeat").daemon().start(() -> {
            try {
                while (!closed && !dismissed.isDone()) {
                    beat(new Calls.Hello(run, address, capMb, pool.offers()), pool);
                    if (news.tryAcquire(BEAT.toMillis(), TimeUnit.MILLISECONDS)) {
                        news.drainPermits();
                    }
                }
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
        });
    }

    /** Sends the next heartbeat now. */
    void hurry() {
        news.release();
    }

    boolean isRevoked(String serial) {
        return revoked.contains(serial);
    }

    /** Empty after any failure, and at once while the controller is known to be away. */
    <Q, R> Optional<R> ask(Method<Q, R> method, Q request) {
        try {
            return away ? Optional.empty() : Optional.of(client.callOnce(method, request, DEADLINE));
        } catch (IOException e) {
            return Optional.empty();
        }
    }

    @Override
    public synchronized void close() {
        closed = true;
        hurry();
        publisher.shutdownNow();
        client.close();
    }

    private void beat(Calls.Hello hello, BasePool pool) {
        try {
            Calls.Welcome welcome = client.callOnce(Calls.HELLO, hello, DEADLINE);
            if (away) {
                warnings.accept("the controller answers now");
            }
            away = false;
            revoked = Set.copyOf(welcome.revoked());
            joined.complete(true);
            welcome.wanted().forEach(base -> publish(base, hello.offers(), pool));
        } catch (IOException e) {
            boolean forGood = e instanceof RefusedException refusal
                    ? refusal.reason() == RefusedException.Reason.FORBIDDEN
                    : !(e instanceof UnreachableException) && !joined.isDone();
            if (forGood) {
                dismissed.complete(String.valueOf(e.getMessage()));
            } else if (!away && !closed) {
                warnings.accept("waiting for the controller: " + e.getMessage());
            }
            away = true;
        }
    }

    private synchronized void publish(long base, Map<Long, Owner> offers, BasePool pool) {
        Owner owner = offers.get(base);
        if (closed || owner == null || !publishing.add(base)) {
            return;
        }
        publisher.execute(() -> {
            try {
                pool.fingerprints(owner, base)
                        .ifPresent(pages -> ask(Calls.PUBLISH, new Calls.Pages(owner.tenant(), base, pages)));
            } catch (IOException e) {
                warnings.accept("a base of " + owner.function() + " is damaged: " + e.getMessage());
            } finally {
                publishing.remove(base);
            }
        });
    }
}
