package io.kerf.delta;

import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.function.Supplier;

/** Lends out tools that are costly to make. Unlike a thread-local, it suits short-lived virtual threads. */
final class Pool<T> {
    private final Deque<T> idle = new ConcurrentLinkedDeque<>();
    private final Supplier<T> factory;

    Pool(Supplier<T> factory) {
        this.factory = factory;
    }

    T take() {
        T tool = idle.pollFirst();
        return tool != null ? tool : factory.get();
    }

    void giveBack(T tool) {
        idle.addFirst(tool);
    }
}
