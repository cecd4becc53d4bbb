package io.kerf.faas.http;

import java.util.concurrent.Semaphore;

/** What the API holds for one tenant. A tenant that is removed and added again gets a new one. */
final class Namespace {
    static final int MAX_CALLS = 1024;

    /** A call counts once more for each so many characters of arguments, since they wait in memory. */
    private static final int CHARS_PER_CALL = 64 << 10;

    /** Held while the tenant's actions change, and while it is removed. */
    final Object changing = new Object();

    final ActivationLog activations = new ActivationLog();
    final MemoryHistory history = new MemoryHistory();
    final Tally tally = new Tally();

    private final String name;
    private final boolean operator;
    private final Semaphore room = new Semaphore(MAX_CALLS);
    private volatile boolean closed;

    Namespace(String name, boolean operator) {
        this.name = name;
        this.operator = operator;
    }

    String name() {
        return name;
    }

    /** Whether it may manage tenants and see the whole platform's figures. */
    boolean isOperator() {
        return operator;
    }

    void admit(int argumentChars) throws Refusal {
        requireOpen();
        if (!room.tryAcquire(weight(argumentChars))) {
            tally.refused();
            throw new Refusal(429, "too many calls of this namespace are under way; try again when some have ended");
        }
        tally.underWay(1);
    }

    void release(int argumentChars) {
        tally.underWay(-1);
        room.release(weight(argumentChars));
    }

    void record(ActivationRecord record, long nanos) {
        tally.count(record, nanos);
        activations.add(record);
    }

    void close() {
        closed = true;
    }

    void requireOpen() throws Refusal {
        if (closed) {
            throw new Refusal(401, "the tenant " + name + " was removed");
        }
    }

    private static int weight(int argumentChars) {
        return 1 + argumentChars / CHARS_PER_CALL;
    }
}
