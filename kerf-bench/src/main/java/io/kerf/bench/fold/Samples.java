package io.kerf.bench.fold;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;

/** Durations in milliseconds. */
public final class Samples {
    private final List<Double> millis = new ArrayList<>();

    public <T> T time(Callable<T> work) throws Exception {
        long start = System.nanoTime();
        T result = work.call();
        add(System.nanoTime() - start);
        return result;
    }

    public void add(long nanos) {
        millis.add(nanos / 1e6);
    }

    public double percentile(int percent) {
        Collections.sort(millis);
        return millis.get(Math.ceilDiv(millis.size() * percent, 100) - 1);
    }

    public double median() {
        return percentile(50);
    }

    @Override
    public String toString() {
        return String.format(
                Locale.ROOT, "median %7.1f ms, p99 %7.1f ms (n=%d)", median(), percentile(99), millis.size());
    }
}
