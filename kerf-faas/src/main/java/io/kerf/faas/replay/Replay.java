package io.kerf.faas.replay;

import io.kerf.faas.Action;
import io.kerf.faas.Activation;
import io.kerf.faas.Language;
import io.kerf.faas.http.ApiClient;
import io.kerf.faas.http.Refusal;
import io.kerf.faas.trace.Cost;
import io.kerf.faas.trace.Costs;
import io.kerf.faas.trace.Outcome;
import io.kerf.faas.trace.Profile;
import io.kerf.faas.trace.Recorder;
import io.kerf.faas.trace.Trace;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Deploys an action for each function of a trace, and deletes them when closed. Calls go out on time, whether or not
 * earlier ones have been answered, and latency counts from when each was due.
 */
public final class Replay implements AutoCloseable {
    public static final int MAX_FUNCTIONS = 10_000;

    private static final int MOST_UNDER_WAY = 2000;
    private static final int MOST_WARNINGS = 5;
    private static final int TOO_MANY_REQUESTS = 429;
    private static final long SAMPLE_MILLIS = 500;

    private final ApiClient client;
    private final Trace trace;
    private final Consumer<String> warnings;
    private final List<Deployed> deployed = new ArrayList<>();
    private final Set<String> warned = ConcurrentHashMap.newKeySet();
    private long began;
    private boolean deleted;

    /** Set when the platform has gone, or the replay is closed. */
    private volatile @Nullable IOException reasonToStop;

    /** Real code for the trace's functions. */
    public record Source(Language language, String code) {}

    private record Deployed(String name, double runMillis) {}

    public Replay(ApiClient client, Trace trace, Consumer<String> warnings) {
        if (trace.functions().size() > MAX_FUNCTIONS) {
            throw new IllegalArgumentException("a replay takes at most " + MAX_FUNCTIONS + " functions, and this has "
                    + trace.functions().size() + "; take a part of it with --minutes");
        }
        this.client = client;
        this.trace = trace;
        this.warnings = warnings;
    }

    /** Deals out the sources in turn. With none, each function gets a stand-in of its size and duration. */
    public void deploy(List<Source> sources, Costs costs) throws IOException {
        List<Profile> sized = costs.profiles(trace, List.of());
        // Names of its own keep a replay from replacing a user's action, or another replay's.
        String prefix = "replay-" + Long.toString(System.currentTimeMillis(), Character.MAX_RADIX) + "-";
        for (int i = 0; i < sized.size(); i++) {
            Trace.Function function = trace.functions().get(i);
            Profile profile = sized.get(i);
            Source source = sources.isEmpty()
                    ? new Source(
                            Language.PYTHON,
                            StandIn.code(function, profile, costs.measured().getFirst()))
                    : sources.get(function.number() % sources.size());
            int timeout = Math.clamp(Math.round(2 * function.runMillis()), Action.DEFAULT_TIMEOUT_MILLIS, (int)
                    TimeUnit.HOURS.toMillis(1));
            var action = new Action(
                    client.tenant(), prefix + i, source.language, source.code, "main", function.limitMb(), timeout);
            add(action, sources.isEmpty() ? profile.get(Cost.RUN_MS) : 0);
        }
    }

    /** Calls each function once, unmeasured, so that a short run is not ruled by starts that no policy can avoid. */
    public void prime() throws IOException {
        for (Deployed each : deployed) {
            client.invoke(each.name, "{}");
        }
    }

    public Outcome run() throws IOException {
        var recorder = new Recorder(trace);
        var room = new Semaphore(MOST_UNDER_WAY);
        began = System.nanoTime();
        try (ScheduledExecutorService sampler = Executors.newSingleThreadScheduledExecutor();
                ExecutorService callers = Executors.newVirtualThreadPerTaskExecutor()) {
            var _ = sampler.scheduleAtFixedRate(() -> sample(recorder), 0, SAMPLE_MILLIS, TimeUnit.MILLISECONDS);
            for (int call = 0; call < trace.calls(); call++) {
                sleepUntil((double) trace.timeOf(call));
                room.acquire();
                int number = call;
                callers.execute(() -> {
                    send(number, recorder);
                    room.release();
                });
            }
            sleepUntil(Recorder.spanOf(trace));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("the replay was interrupted");
        }
        return recorder.finish("live");
    }

    /** Another thread may call it at any time, which stops the deploying or the run. */
    @Override
    public void close() throws IOException {
        reasonToStop = new InterruptedIOException("the replay was stopped");
        deleteAll();
    }

    private synchronized void add(Action action, double runMillis) throws IOException {
        throwIfStopped();
        client.deploy(action);
        deployed.add(new Deployed(action.name(), runMillis));
    }

    private synchronized void deleteAll() throws IOException {
        if (!deleted) {
            deleted = true;
            for (Deployed each : deployed) {
                client.delete(each.name);
            }
        }
    }

    private void throwIfStopped() throws IOException {
        IOException reason = reasonToStop;
        if (reason != null) {
            throw reason;
        }
    }

    private void send(int call, Recorder recorder) {
        try {
            Deployed function = deployed.get(trace.functionOf(call));
            Activation activation = client.invoke(function.name, "{\"n\":" + call % 1000 + "}");
            double due = (double) trace.timeOf(call);
            if (activation.success()) {
                recorder.served(activation.start(), due, now() - due, function.runMillis);
            } else {
                fail(recorder, activation.result());
            }
        } catch (IOException | RuntimeException e) {
            if (e instanceof Refusal refusal && refusal.status() == TOO_MANY_REQUESTS) {
                recorder.refused();
            } else {
                fail(recorder, String.valueOf(e.getMessage()));
            }
        }
    }

    private void fail(Recorder recorder, String cause) {
        recorder.failed();
        if (warned.size() < MOST_WARNINGS && warned.add(cause)) {
            warnings.accept("a call failed: " + cause);
        }
    }

    private void sample(Recorder recorder) {
        try {
            long bytes = client.status().memoryBytes();
            recorder.memory(now(), bytes);
        } catch (IOException e) {
            reasonToStop = e;
        }
    }

    private void sleepUntil(double time) throws IOException, InterruptedException {
        throwIfStopped();
        for (double left = time - now(); left > 0; left = time - now()) {
            TimeUnit.MICROSECONDS.sleep((long) Math.ceil(1000 * Math.min(left, SAMPLE_MILLIS)));
            throwIfStopped();
        }
    }

    private double now() {
        return (System.nanoTime() - began) / 1e6;
    }
}
