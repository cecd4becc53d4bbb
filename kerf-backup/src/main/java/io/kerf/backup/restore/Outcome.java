package io.kerf.backup.restore;

import io.kerf.backup.Listener;
import io.kerf.posix.BytePath;
import io.kerf.text.Failures;
import java.io.IOException;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/** Collects, from all threads, how a restore is going. */
final class Outcome {
    final Listener listener;
    final LongAdder entries = new LongAdder();
    final LongAdder bytes = new LongAdder();
    final LongAdder problems = new LongAdder();
    volatile boolean metDamage;
    private final Set<String> noted = ConcurrentHashMap.newKeySet();
    private final AtomicReference<@Nullable Throwable> fatal = new AtomicReference<>();

    Outcome(Listener listener) {
        this.listener = listener;
    }

    void damaged(BytePath path, String reason) {
        metDamage = true;
        problem(path, reason);
    }

    void problem(BytePath path, String reason) {
        problems.increment();
        listener.problem(path, reason);
    }

    /** A failure to write one entry. A full disk would fail all the rest too, so it ends the restore. */
    void failed(BytePath path, String doing, IOException failure) {
        String reason = Failures.reason(failure);
        if (reason.contains("No space left") || reason.contains("quota exceeded")) {
            abort(new IOException(
                    "cannot restore " + path + ": " + reason + "; make room, then restore with --overwrite", failure));
        } else {
            problem(path, doing + reason);
        }
    }

    void noteOnce(String message) {
        if (noted.add(message)) {
            listener.note(message);
        }
    }

    void abort(Throwable failure) {
        fatal.compareAndSet(null, failure);
    }

    boolean isAborted() {
        return fatal.get() != null;
    }

    void throwIfAborted() throws IOException {
        switch (fatal.get()) {
            case null -> {}
            case IOException failure -> throw failure;
            case Error failure -> throw failure;
            case Throwable failure -> throw new IllegalStateException(failure);
        }
    }
}
