package io.kerf.faas.cluster;

import io.kerf.text.Failures;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/** Recurring work. Each chore has a thread, so that one which waits for the network holds up no other. */
final class Chores implements AutoCloseable {
    private final Consumer<String> warnings;
    private final List<Thread> threads = new CopyOnWriteArrayList<>();
    private volatile boolean closed;

    @FunctionalInterface
    interface Chore {
        void run() throws IOException;
    }

    Chores(Consumer<String> warnings) {
        this.warnings = warnings;
    }

    void everySecond(String what, Chore chore) {
        threads.add(Thread.ofPlatform().name("kerf-chore").daemon().start(() -> repeat(what, chore)));
    }

    @Override
    public void close() {
        closed = true;
        threads.forEach(Thread::interrupt);
    }

    private void repeat(String what, Chore chore) {
        boolean failing = false;
        while (!closed) {
            try {
                Thread.sleep(Duration.ofSeconds(1));
                chore.run();
                failing = false;
            } catch (InterruptedException stopped) {
                return;
            } catch (IOException | RuntimeException e) {
                if (!failing && !closed) {
                    warnings.accept(what + " failed: " + Failures.describe(e));
                }
                failing = true;
            }
        }
    }
}
