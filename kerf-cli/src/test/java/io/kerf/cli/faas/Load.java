package io.kerf.cli.faas;

import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.faas.Activation;
import io.kerf.faas.Json;
import io.kerf.faas.SandboxState;
import io.kerf.faas.http.ApiClient;
import io.kerf.testing.Eventually;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;

/** Callers that check every answer, and a thread that keeps folding their sandboxes. */
final class Load implements AutoCloseable {
    static final int CALLERS = 4;
    static final String ACTION = "sum";

    /** The answer depends on a megabyte that every sandbox has alike, and on one that each keeps changing. */
    static final String CODE = """
            import array, time, zlib
            table = array.array("I", (i * 2654435761 % 2**32 for i in range(1 << 18)))
            whole = zlib.crc32(table)
            own = bytearray(1 << 20)
            check = zlib.crc32(own)
            def main(args):
                global check
                n = args["n"]
                intact = zlib.crc32(own) == check and zlib.crc32(table) == whole
                own[n * 4099 % len(own)] ^= 1
                check = zlib.crc32(own)
                time.sleep(0.02)
                return {"value": table[n % len(table)] if intact else -1}
            """;

    private static final int CALLS_FOR_PROGRESS = 6;

    private final ApiClient client;
    private final AtomicInteger numbers = new AtomicInteger();
    private final AtomicIntegerArray answered = new AtomicIntegerArray(CALLERS + 1);
    private final BlockingQueue<String> failures = new LinkedBlockingQueue<>();
    private final List<String> wrong = new CopyOnWriteArrayList<>();
    private final Set<SandboxState> starts = ConcurrentHashMap.newKeySet();
    private volatile boolean closed;

    Load(ApiClient client) {
        this.client = client;
        IntStream.rangeClosed(0, CALLERS)
                .forEach(index -> Thread.ofPlatform().daemon().start(() -> repeat(index)));
    }

    /** Returns once every caller has had several more right answers, and the folder has folded again. None hangs, then. */
    void awaitProgress() {
        int[] before = IntStream.rangeClosed(0, CALLERS).map(answered::get).toArray();
        Eventually.holds(
                "every caller has been answered",
                () -> IntStream.rangeClosed(0, CALLERS)
                        .allMatch(i -> answered.get(i) - before[i] >= (i < CALLERS ? CALLS_FOR_PROGRESS : 2)));
        assertThat(wrong).isEmpty();
    }

    /** The errors since it was last asked. */
    List<String> takeFailures() {
        var taken = new ArrayList<String>();
        failures.drainTo(taken);
        return taken;
    }

    Set<SandboxState> starts() {
        return starts;
    }

    @Override
    public void close() {
        closed = true;
        assertThat(wrong).isEmpty();
    }

    private void repeat(int index) {
        while (!closed) {
            try {
                if (index == CALLERS) {
                    client.foldAll();
                    answered.incrementAndGet(index);
                } else if (call()) {
                    answered.incrementAndGet(index);
                }
            } catch (IOException e) {
                failures.add(e.getMessage());
            }
            long pause = index == CALLERS ? 250 : ThreadLocalRandom.current().nextInt(120);
            LockSupport.parkNanos(Duration.ofMillis(pause).toNanos());
        }
    }

    private boolean call() throws IOException {
        int n = numbers.incrementAndGet();
        Activation activation = client.invoke(ACTION, "{\"n\": " + n + "}");
        if (!activation.success()) {
            failures.add(activation.result());
            return false;
        }
        long value = Json.parseObject(activation.result(), "the result")
                .path("value")
                .asLong(-2);
        if (value != n % (1 << 18) * 2654435761L % (1L << 32)) {
            wrong.add(n + " gave " + activation);
        }
        starts.add(activation.start());
        return true;
    }
}
