package io.kerf.remote.rpc;

import io.kerf.remote.rpc.RefusedException.Reason;
import java.util.HashMap;
import java.util.Map;

/** Shares out a server's streams and memory. It never makes a call wait, since a waiting call holds memory too. */
final class Admission {
    private static final class Held {
        int streams;
        long bytes;
    }

    private final Limits limits;
    private final Held total = new Held();
    private final Map<String, Held> byCaller = new HashMap<>();

    Admission(Limits limits) {
        this.limits = limits;
    }

    synchronized Ticket admit(String caller) throws RefusedException {
        Held held = byCaller.getOrDefault(caller, new Held());
        if (held.streams >= limits.streamsPerCaller()) {
            throw new RefusedException(
                    Reason.BUSY, "you are at the limit of " + limits.streamsPerCaller() + " open streams");
        }
        if (total.streams >= limits.streams()) {
            throw new RefusedException(
                    Reason.BUSY, "the server is at its limit of " + limits.streams() + " open streams");
        }
        byCaller.put(caller, held);
        held.streams++;
        total.streams++;
        return new Ticket(caller, held);
    }

    synchronized int streams() {
        return total.streams;
    }

    synchronized long bytes() {
        return total.bytes;
    }

    /** One call's share. */
    final class Ticket {
        private final String caller;
        private final Held held;
        private long bytes;
        private boolean isReleased;

        private Ticket(String caller, Held held) {
            this.caller = caller;
            this.held = held;
        }

        void reserve(long messageBytes) throws RefusedException {
            long more = Limits.COPIES * messageBytes;
            synchronized (Admission.this) {
                // A call that is alone always fits, so that no request is refused as "busy" for ever.
                boolean isOverShare = held.bytes > bytes && held.bytes + more > limits.memoryBytes() / 2;
                boolean isOverTotal = total.bytes > bytes && total.bytes + more > limits.memoryBytes();
                // Small calls are bounded by their number, and should not starve behind uploads.
                if (messageBytes > CallListener.SMALL_BYTES && (isOverShare || isOverTotal)) {
                    throw new RefusedException(Reason.BUSY, "the server's memory for transfers is taken");
                }
                bytes += more;
                held.bytes += more;
                total.bytes += more;
            }
        }

        void release() {
            synchronized (Admission.this) {
                if (!isReleased) {
                    isReleased = true;
                    held.bytes -= bytes;
                    total.bytes -= bytes;
                    total.streams--;
                    if (--held.streams == 0) {
                        byCaller.remove(caller);
                    }
                }
            }
        }
    }
}
