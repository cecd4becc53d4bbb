package io.kerf.remote.keymanager;

import io.kerf.remote.protocol.AccountCalls.EpochKey;
import io.kerf.remote.rpc.RefusedException;
import io.kerf.remote.rpc.RefusedException.Reason;
import io.kerf.text.Failures;
import java.io.IOException;
import java.time.Duration;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** The current epoch as a key manager knows it, without asking the storage server for each request. Thread-safe. */
public final class EpochWatch {
    /** How long a revoked user can go on getting keys. */
    private static final Duration FRESH = Duration.ofMillis(500);

    /** Keeps callers who claim a later epoch from flooding the storage server. */
    private static final Duration LEAST_PAUSE = Duration.ofMillis(20);

    /** Cut off for longer than this, a key manager may have missed a revocation, and serves no one. */
    private static final Duration USABLE = Duration.ofMinutes(1);

    /** The storage server's word. */
    public interface Source {
        EpochKey current() throws IOException;
    }

    private final Source source;
    private final LongSupplier nanos;
    private @Nullable EpochKey known;
    private String trouble = "";
    private long askedAt;
    private long confirmedAt;

    public EpochWatch(Source source, LongSupplier nanos) {
        this.source = source;
        this.nanos = nanos;
        this.askedAt = nanos.getAsLong() - FRESH.toNanos();
    }

    /** {@code claimed} is the epoch that a caller believes in. */
    synchronized EpochKey current(long claimed) throws RefusedException {
        Duration pause = known != null && claimed > known.epoch() ? LEAST_PAUSE : FRESH;
        if (nanos.getAsLong() - askedAt >= pause.toNanos()) {
            ask();
        }
        if (known == null || nanos.getAsLong() - confirmedAt > USABLE.toNanos()) {
            throw new RefusedException(Reason.BUSY, "the key manager does not know the current epoch: " + trouble);
        }
        return known;
    }

    boolean isInTouch() {
        try {
            current(0);
            return true;
        } catch (RefusedException cutOff) {
            return false;
        }
    }

    private void ask() {
        try {
            known = source.current();
            confirmedAt = nanos.getAsLong();
        } catch (IOException failure) {
            trouble = Failures.describe(failure);
            if (failure instanceof RefusedException refusal && refusal.reason() == Reason.FORBIDDEN) {
                known = null;
            }
        }
        askedAt = nanos.getAsLong();
    }
}
