package io.kerf.fold.linux;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;

/** Work for a particular thread, since the kernel ties tracing and filters to one. */
@FunctionalInterface
public interface Errand<T> {
    T run() throws IOException;

    /** Waits for the result, even if interrupted. */
    static <T> T runOn(Executor thread, Errand<T> errand) throws IOException {
        try {
            return CompletableFuture.supplyAsync(() -> runUnchecked(errand), thread)
                    .join();
        } catch (CompletionException e) {
            if (e.getCause() instanceof UncheckedIOException failure) {
                throw failure.getCause();
            }
            throw e;
        }
    }

    private static <T> T runUnchecked(Errand<T> errand) {
        try {
            return errand.run();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
