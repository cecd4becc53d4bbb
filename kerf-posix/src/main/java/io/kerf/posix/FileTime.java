package io.kerf.posix;

import java.time.Instant;

/** A time over the whole range that a file system can hold, which is wider than that of {@link Instant}. */
public record FileTime(long seconds, int nanos) {
    public static final FileTime ZERO = new FileTime(0, 0);

    public static FileTime of(Instant instant) {
        return new FileTime(instant.getEpochSecond(), instant.getNano());
    }

    /** For display and comparison: clamped to the years that a calendar can show. */
    public Instant toInstant() {
        long limit = 30_000_000_000_000_000L;
        return Instant.ofEpochSecond(Math.clamp(seconds, -limit, limit), nanos);
    }
}
