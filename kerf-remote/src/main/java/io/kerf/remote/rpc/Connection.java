package io.kerf.remote.rpc;

import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** A client's connection, to which a server can tie what must not outlive the client. */
public final class Connection {
    private final String peer;
    private final Set<Runnable> endings = new HashSet<>();
    private boolean hasEnded;

    Connection(String peer) {
        this.peer = peer;
    }

    /** The client's network address. */
    public String peer() {
        return peer;
    }

    /** Runs the action when the connection ends, or now if it has. */
    public void onEnd(Runnable action) {
        synchronized (this) {
            if (!hasEnded) {
                endings.add(action);
                return;
            }
        }
        action.run();
    }

    public synchronized boolean hasEnded() {
        return hasEnded;
    }

    public synchronized void cancel(Runnable action) {
        endings.remove(action);
    }

    void end() {
        List<Runnable> actions;
        synchronized (this) {
            hasEnded = true;
            actions = List.copyOf(endings);
        }
        actions.forEach(Runnable::run);
    }
}
