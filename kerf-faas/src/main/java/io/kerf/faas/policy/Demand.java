package io.kerf.faas.policy;

import java.util.Arrays;

/**
 * What has been seen of one function: when its requests come, and what its starts cost. Times are in milliseconds.
 *
 * <p>A request that finds k others under way is at depth k, and takes the sandbox of rank k. Its idle time is the time
 * since that depth was last left, whatever the policy did meanwhile.
 */
public final class Demand {
    private static final long HALF_LIFE_MILLIS = 600_000;
    private static final double WEIGHT = 0.25;

    private final long idleTime;
    private final IdleHistogram idleTimes = new IdleHistogram();
    private long[] leftAt = new long[1];

    /** By depth, the requests that came after {@code idleTime}, and so needed a sandbox that could have been folded. */
    private double[] late = new double[1];

    private double requests;
    private int underWay;
    private int depthsSeen;
    private long halvedAt;
    private double coldMillis;
    private double wakeMillis;
    private double foldedBytes;

    public Demand(long idleTime) {
        this.idleTime = idleTime;
    }

    public void arrived(long now) {
        fade(now);
        requests++;
        int depth = underWay++;
        if (depth < depthsSeen) {
            long idle = now - leftAt[depth];
            idleTimes.add(idle);
            late[depth] += idle >= idleTime ? 1 : 0;
        } else if (++depthsSeen > leftAt.length) {
            leftAt = Arrays.copyOf(leftAt, 2 * depthsSeen);
            late = Arrays.copyOf(late, 2 * depthsSeen);
        }
    }

    public void left(long now) {
        leftAt[--underWay] = now;
    }

    public void coldStartTook(double millis) {
        coldMillis = coldMillis == 0 ? millis : blend(coldMillis, millis);
    }

    /** The average rises from zero, since a function's first wake is by far its slowest. */
    public void wakeTook(double millis) {
        wakeMillis = blend(wakeMillis, millis);
    }

    public void foldedTo(long bytes) {
        foldedBytes = foldedBytes == 0 ? (double) bytes : blend(foldedBytes, (double) bytes);
    }

    double coldMillis() {
        return coldMillis;
    }

    double wakeMillis() {
        return wakeMillis;
    }

    double foldedBytes() {
        return foldedBytes;
    }

    long keepAlive(long fallback) {
        return idleTimes.keepAlive(fallback);
    }

    /** The fewest sandboxes to keep warm for the mean start time to stay within the bound, all others being folded. */
    int warmNeeded(double boundMillis) {
        double waking = 0;
        for (int depth = depthsSeen - 1; depth >= 0; depth--) {
            waking += late[depth] * wakeMillis;
            if (waking > boundMillis * requests) {
                return depth + 1;
            }
        }
        return 0;
    }

    /** At most one halving for each request, so that a rare function still has a past. */
    private void fade(long now) {
        if (now - halvedAt >= HALF_LIFE_MILLIS) {
            halvedAt = now;
            requests /= 2;
            Arrays.setAll(late, depth -> late[depth] / 2);
        }
    }

    private static double blend(double average, double sample) {
        return average + WEIGHT * (sample - average);
    }
}
