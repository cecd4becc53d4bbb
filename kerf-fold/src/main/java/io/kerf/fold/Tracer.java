package io.kerf.fold;

import io.kerf.fold.linux.GuardedProcess;
import io.kerf.fold.linux.StoppedProcess;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.BooleanSupplier;

/** The one thread that holds a process stopped, from a fold to the next wake. */
final class Tracer implements AutoCloseable {
    private final ExecutorService thread;
    private final StoppedProcess stopped;

    @FunctionalInterface
    interface Work<T> {
        T run() throws IOException;
    }

    Tracer(GuardedProcess process, BooleanSupplier cancelled) throws IOException {
        thread = Executors.newSingleThreadExecutor(Thread.ofPlatform()
                .name("kerf-tracer-" + process.pid())
                .daemon()
                .factory());
        try {
            stopped = call(() -> StoppedProcess.stop(process, cancelled));
        } catch (IOException | RuntimeException e) {
            thread.shutdown();
            throw e;
        }
    }

    /** To be used only within {@link #call}. */
    StoppedProcess stopped() {
        return stopped;
    }

    <T> T call(Work<T> work) throws IOException {
        try {
            return CompletableFuture.supplyAsync(() -> unchecked(work), thread).join();
        } catch (CompletionException e) {
            if (e.getCause() instanceof UncheckedIOException failure) {
                throw failure.getCause();
            }
            throw e;
        }
    }

    /** Lets the process run, or finish dying. */
    @Override
    public void close() {
        CompletableFuture.runAsync(stopped::resume, thread).join();
        thread.shutdown();
    }

    private static <T> T unchecked(Work<T> work) {
        try {
            return work.run();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
