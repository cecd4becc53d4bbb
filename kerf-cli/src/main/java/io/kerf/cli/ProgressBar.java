package io.kerf.cli;

import io.kerf.text.Durations;
import io.kerf.text.Sizes;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/** One line on a terminal with the share done, the rate and the time left. In a pipe it shows nothing. Thread-safe. */
public final class ProgressBar implements AutoCloseable {
    private static final Duration REFRESH = Duration.ofMillis(200);
    private static final int CELLS = 20;
    private static final String ERASE_LINE = "\r\033[K";

    private final Context context;
    private final String verb;
    private final boolean isWanted;
    private final AtomicLong done = new AtomicLong();
    private volatile long total;
    private volatile long startNanos = System.nanoTime();
    private boolean isDrawn;
    private boolean isClosed;

    private ProgressBar(Context context, String verb, boolean isWanted) {
        this.isWanted = isWanted;
        this.context = context;
        this.verb = verb;
    }

    public static ProgressBar start(Context context, String verb) {
        return start(new ProgressBar(context, verb, true));
    }

    /** For work that writes to standard output meanwhile, which a bar on the same screen would garble. */
    public static ProgressBar besideOutput(Context context, String verb) {
        return start(new ProgressBar(context, verb, !context.terminal().showsOutput()));
    }

    private static ProgressBar start(ProgressBar bar) {
        if (bar.isShown()) {
            Thread.ofPlatform().daemon().name("kerf-progress").start(() -> {
                do {
                    LockSupport.parkNanos(REFRESH.toNanos());
                } while (bar.draw());
            });
        }
        return bar;
    }

    public boolean isShown() {
        return isWanted && context.terminal().showsErrors() && !"dumb".equals(context.variable("TERM"));
    }

    public void expect(long bytes) {
        total = bytes;
    }

    public void advance(long bytes) {
        done.addAndGet(bytes);
    }

    public void update(long doneBytes, long totalBytes) {
        done.set(doneBytes);
        total = totalBytes;
    }

    public void restart() {
        done.set(0);
        startNanos = System.nanoTime();
    }

    /** Prints a line above the bar. */
    public synchronized void note(String message) {
        erase();
        context.note(message);
    }

    @Override
    public synchronized void close() {
        erase();
        isClosed = true;
    }

    static String render(String verb, long done, long total, Duration elapsed) {
        double rate = done * 1000.0 / Math.max(1, elapsed.toMillis());
        String speed = Sizes.format((long) rate) + "/s";
        if (total <= 0 || done <= 0) {
            return verb + "  " + (done > 0 ? Sizes.format(done) + "  " + speed + "  " : "") + Durations.format(elapsed);
        }
        double share = Math.min(1, (double) done / total);
        int filled = (int) (share * CELLS);
        var left = Duration.ofMillis((long) (Math.max(0, total - done) * 1000.0 / rate));
        return verb + " [" + "#".repeat(filled) + "-".repeat(CELLS - filled) + "] " + (int) (share * 100) + "%  "
                + Sizes.format(done) + "  " + speed + "  " + Durations.format(left) + " left";
    }

    private synchronized boolean draw() {
        if (!isClosed) {
            context.err()
                    .print(ERASE_LINE
                            + render(verb, done.get(), total, Duration.ofNanos(System.nanoTime() - startNanos)));
            context.err().flush();
            isDrawn = true;
        }
        return !isClosed;
    }

    private void erase() {
        if (isDrawn) {
            context.err().print(ERASE_LINE);
            context.err().flush();
            isDrawn = false;
        }
    }
}
