package io.kerf.faas.control;

import java.time.Duration;

/**
 * What the controller keeps to.
 *
 * @param idleTime how long a sandbox stays warm without a request
 * @param capMb the memory for all sandboxes and bases, in MiB
 * @param longestWait how long a request waits for room before it is refused
 */
public record ControlSettings(Duration idleTime, int capMb, Duration longestWait) {
    public static final ControlSettings DEFAULT =
            new ControlSettings(Duration.ofSeconds(60), 2500, Duration.ofSeconds(30));

    private static final int LEAST_CAP_MB = 32;

    public ControlSettings {
        if (idleTime.isNegative()) {
            throw new IllegalArgumentException("idletime cannot be negative");
        }
        if (capMb < LEAST_CAP_MB) {
            throw new IllegalArgumentException("memcap must be at least " + LEAST_CAP_MB + " MB");
        }
    }

    public long capBytes() {
        return (long) capMb << 20;
    }
}
