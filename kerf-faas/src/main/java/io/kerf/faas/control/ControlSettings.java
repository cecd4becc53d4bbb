package io.kerf.faas.control;

import io.kerf.faas.policy.PolicySettings;
import io.kerf.faas.schedule.Scheduler;
import java.time.Duration;

/**
 * What the controller keeps to.
 *
 * @param capMb the memory for all sandboxes and bases of a node, in MiB
 * @param queue how many requests may wait for room, for each node
 * @param longestWait how long a request waits for room before it is refused
 */
public record ControlSettings(PolicySettings policy, int capMb, int queue, Duration longestWait) {
    public static final int LEAST_CAP_MB = 32;
    public static final int LONGEST_QUEUE = 100_000;
    public static final ControlSettings DEFAULT =
            new ControlSettings(PolicySettings.DEFAULT, 2500, 1000, Duration.ofSeconds(30));

    public ControlSettings {
        if (capMb < LEAST_CAP_MB) {
            throw new IllegalArgumentException("memcap must be at least " + LEAST_CAP_MB + " MB");
        }
        if (queue < 1 || queue > LONGEST_QUEUE) {
            throw new IllegalArgumentException("queue must be from 1 to " + LONGEST_QUEUE);
        }
    }

    /** With the default policy and queue. */
    public ControlSettings(Duration idleTime, int capMb, Duration longestWait) {
        this(
                new PolicySettings(
                        PolicySettings.DEFAULT.name(),
                        PolicySettings.DEFAULT.constraint(),
                        idleTime,
                        PolicySettings.DEFAULT_START_BOUND),
                capMb,
                DEFAULT.queue,
                longestWait);
    }

    public long capBytes() {
        return (long) capMb << 20;
    }

    public Scheduler.Limits limits() {
        return new Scheduler.Limits(queue, longestWait);
    }
}
