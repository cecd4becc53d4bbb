package io.kerf.fold;

import io.kerf.fold.linux.Bell;
import io.kerf.fold.linux.Errand;
import io.kerf.fold.linux.Escort;
import io.kerf.fold.linux.GuardedProcess;
import io.kerf.fold.linux.StoppedProcess;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The one thread that traces a process. It holds it stopped from a fold to the next wake, and may then escort it. */
final class Tracer implements AutoCloseable {
    private static final long RING_NANOS = 100_000;

    private final GuardedProcess process;
    private final Escort escort;
    private final Consumer<Throwable> onFailure;
    private final ExecutorService thread;
    private @Nullable StoppedProcess stopped;
    private @Nullable Bell bell;
    private CompletableFuture<?> escorting = CompletableFuture.completedFuture(true);
    private volatile boolean isRecalled;

    @FunctionalInterface
    interface Work {
        void run(StoppedProcess stopped) throws IOException;
    }

    /** {@code onFailure} must kill the process. */
    Tracer(GuardedProcess process, Escort escort, Consumer<Throwable> onFailure) {
        this.process = process;
        this.escort = escort;
        this.onFailure = onFailure;
        thread = Executors.newSingleThreadExecutor(Thread.ofPlatform()
                .name("kerf-tracer-" + process.pid())
                .daemon()
                .factory());
    }

    /** Stops the process and works on it. Whatever the outcome, {@link #resume} or {@link #close} must follow. */
    void stopFor(Work work, BooleanSupplier cancelled) throws IOException {
        recall();
        Errand.runOn(thread, () -> {
            bell = bell != null ? bell : Bell.forThisThread();
            stopped = StoppedProcess.stop(process, escort, cancelled);
            work.run(stopped);
            return stopped;
        });
    }

    /** Lets the process run, or finish dying. Returns false if this tracer has no more work, and must be closed. */
    boolean resume() {
        if (!escort.isOnDuty()) {
            CompletableFuture.runAsync(this::letRun, thread).join();
            return false;
        }
        // The caller need not wait: it can send its request meanwhile, and later work queues up behind this.
        isRecalled = false;
        escorting = CompletableFuture.runAsync(this::accompany, thread);
        return true;
    }

    /** The kernel kills a process that is still traced. */
    @Override
    public void close() {
        recall();
        thread.shutdown();
    }

    private void letRun() {
        if (stopped != null) {
            stopped.resume();
            stopped = null;
        }
    }

    private void accompany() {
        try {
            letRun();
            escort.accompany(() -> isRecalled);
        } catch (RuntimeException | Error e) {
            onFailure.accept(e);
        }
    }

    private void recall() {
        isRecalled = true;
        while (bell != null && !escorting.isDone()) {
            bell.ring();
            LockSupport.parkNanos(RING_NANOS);
        }
    }
}
