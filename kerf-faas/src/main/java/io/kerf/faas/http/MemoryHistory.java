package io.kerf.faas.http;

import io.kerf.faas.SandboxState;
import io.kerf.faas.Status;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.stream.Stream;

/** One tenant's memory by state over the last hour. */
final class MemoryHistory {
    static final Duration STEP = Duration.ofSeconds(5);
    static final List<SandboxState> STATES =
            List.of(SandboxState.BASE, SandboxState.DEDUP, SandboxState.WARM, SandboxState.RUNNING, SandboxState.COLD);

    /** The pages of bases, which belong to no sandbox, and then the states. */
    static final List<String> PARTS = Stream.concat(
                    Stream.of("shared"), STATES.stream().map(SandboxState::label))
            .toList();

    private static final Duration SPAN = Duration.ofHours(1);

    private final Deque<Sample> samples = new ArrayDeque<>();

    /** {@code bytes} follows {@link #PARTS}. */
    record Sample(long epochMillis, List<Long> bytes) {
        long total() {
            return bytes.stream().mapToLong(Long::longValue).sum();
        }
    }

    static List<Long> bytesByPart(Status status) {
        long shared =
                status.bases().stream().mapToLong(Status.Base::memoryBytes).sum();
        Stream<Long> own = STATES.stream()
                .map(state -> status.sandboxes().stream()
                        .filter(sandbox -> sandbox.state() == state)
                        .mapToLong(Status.Sandbox::memoryBytes)
                        .sum());
        return Stream.concat(Stream.of(shared), own).toList();
    }

    /** What the sandboxes would hold if none were folded. */
    static long unfolded(Status status) {
        return status.sandboxes().stream()
                .mapToLong(sandbox -> Math.max(sandbox.warmBytes(), sandbox.memoryBytes()))
                .sum();
    }

    /** Takes the place of any sample of the same step, or of a later one if the clock was set back. */
    synchronized void add(long epochMillis, Status status) {
        while (!samples.isEmpty() && samples.getLast().epochMillis / STEP.toMillis() >= epochMillis / STEP.toMillis()) {
            samples.removeLast();
        }
        samples.addLast(new Sample(epochMillis, bytesByPart(status)));
        while (epochMillis - samples.getFirst().epochMillis > SPAN.toMillis()) {
            samples.removeFirst();
        }
    }

    synchronized List<Sample> samples() {
        return List.copyOf(samples);
    }
}
