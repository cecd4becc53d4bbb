package io.kerf.faas.ucx;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.BooleanSupplier;

/** A UCX context and worker, and the one thread that may use them. Offsets and constants are those of ucp.h 1.13. */
final class Worker implements AutoCloseable {
    private static final Duration PATIENCE = Duration.ofSeconds(5);
    private static final int API_MAJOR = 1;
    private static final int API_MINOR = 13;
    private static final int FIRST_FIELD = 1;
    private static final long FEATURES_RMA_AND_WAKEUP = 2 | 16;
    private static final int THREAD_MODE_SERIALIZED = 1;

    final Ucp ucp;
    final long context;
    final long handle;

    private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
    private final List<BooleanSupplier> watched = new ArrayList<>();
    private volatile boolean closed;

    Worker(String devices) throws IOException {
        ucp = Ucp.load();
        long config = ucp.create("ucp_config_read", 0, 0);
        try (Arena arena = Arena.ofConfined()) {
            ucp.check(
                    "ucp_config_modify",
                    config,
                    arena.allocateFrom("NET_DEVICES").address(),
                    arena.allocateFrom(devices).address());
            MemorySegment features = Ucp.parameters(arena, FIRST_FIELD);
            features.set(JAVA_LONG, 8, FEATURES_RMA_AND_WAKEUP);
            context = ucp.create("ucp_init_version", API_MAJOR, API_MINOR, features.address(), config);
            MemorySegment mode = Ucp.parameters(arena, FIRST_FIELD);
            mode.set(JAVA_INT, 8, THREAD_MODE_SERIALIZED);
            handle = ucp.create("ucp_worker_create", context, mode.address());
        } finally {
            ucp.call("ucp_config_release", config);
        }
        Thread.ofPlatform().name("kerf-ucx").daemon().start(this::run);
    }

    /** Runs a task on the worker's thread, and does not wait for it. */
    synchronized void post(Runnable task) {
        if (!closed) {
            tasks.add(task);
            ucp.call("ucp_worker_signal", handle);
        }
    }

    <T> T call(Callable<T> task) throws IOException {
        var future = new FutureTask<>(task);
        post(future);
        return await(future);
    }

    /** From the worker's thread: asks {@code isDone} after all progress, until it is true. */
    void watch(BooleanSupplier isDone) {
        watched.add(isDone);
    }

    static <T> T await(Future<T> future) throws IOException {
        try {
            return future.get(PATIENCE.toMillis(), TimeUnit.MILLISECONDS);
        } catch (ExecutionException e) {
            throw e.getCause() instanceof IOException failure ? failure : new IOException(e.getCause());
        } catch (TimeoutException e) {
            throw new IOException("UCX: no answer in " + PATIENCE.toSeconds() + " s", e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while waiting for UCX");
        }
    }

    @Override
    public synchronized void close() {
        if (!closed) {
            closed = true;
            ucp.call("ucp_worker_signal", handle);
        }
    }

    /** Without a card that reads memory by itself, this loop also answers the reads of other nodes. */
    private void run() {
        while (!closed || !tasks.isEmpty()) {
            for (Runnable task; (task = tasks.poll()) != null; ) {
                task.run();
            }
            boolean progressed = (int) ucp.call("ucp_worker_progress", handle) != 0;
            watched.removeIf(BooleanSupplier::getAsBoolean);
            if (!progressed && tasks.isEmpty() && !closed) {
                ucp.call("ucp_worker_wait", handle);
            }
        }
        // The lock keeps this behind the last signal.
        synchronized (this) {
            ucp.call("ucp_worker_destroy", handle);
            ucp.call("ucp_cleanup", context);
        }
    }
}
