package io.kerf.backup;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;

/**
 * Where background work runs. A task may wait only for tasks that were started before it.
 *
 * @param compute for tasks that mostly use a core
 * @param blocking for tasks that mostly wait in native code or on the network
 */
public record Workers(Executor compute, Executor blocking, int cores) {
    /** Runs every task at once on the caller's thread, so that a simulation can be replayed. */
    public static final Workers INLINE = new Workers(Runnable::run, Runnable::run, 1);

    /** Work that may fail as I/O does. */
    public interface Task<T> {
        T run() throws IOException;
    }

    public static Workers onAllCores() {
        return new Workers(
                Thread::startVirtualThread,
                Executors.newCachedThreadPool(
                        Thread.ofPlatform().daemon().name("kerf-io-", 1).factory()),
                Runtime.getRuntime().availableProcessors());
    }

    public <T> CompletableFuture<T> compute(Task<T> task) {
        return CompletableFuture.supplyAsync(() -> unchecked(task), compute);
    }

    public <T> CompletableFuture<T> blocking(Task<T> task) {
        return CompletableFuture.supplyAsync(() -> unchecked(task), blocking);
    }

    /** Waits, and throws what the task threw. */
    public static <T> T await(CompletableFuture<T> future) throws IOException {
        try {
            return future.join();
        } catch (CompletionException wrapped) {
            switch (wrapped.getCause()) {
                case UncheckedIOException failure -> throw failure.getCause();
                case IOException failure -> throw failure;
                case RuntimeException failure -> throw failure;
                case Error failure -> throw failure;
                case null, default -> throw wrapped;
            }
        }
    }

    /** Waits for a task whose outcome no longer matters. */
    public static void settle(CompletableFuture<?> future) {
        future.handle((_, _) -> true).join();
    }

    public static <T> T unchecked(Task<T> task) {
        try {
            return task.run();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
