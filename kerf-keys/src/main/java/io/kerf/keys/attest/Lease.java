package io.kerf.keys.attest;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;

/** The time for which one attestation counts. */
public record Lease(Instant start, Duration length) {
    static final int BYTES = 2 * Long.BYTES;

    static Lease fromBytes(byte[] bytes) {
        ByteBuffer numbers = ByteBuffer.wrap(bytes);
        return new Lease(Instant.ofEpochMilli(numbers.getLong()), Duration.ofMillis(numbers.getLong()));
    }

    public Instant end() {
        return start.plus(length);
    }

    /** Half-way, which leaves time to try again. */
    public Instant renewAt() {
        return start.plus(length.dividedBy(2));
    }

    /** Not before its start either: a clock that was set back must not prolong it. */
    public boolean covers(Instant time) {
        return !time.isBefore(start) && time.isBefore(end());
    }

    byte[] toBytes() {
        return ByteBuffer.allocate(BYTES)
                .putLong(start.toEpochMilli())
                .putLong(length.toMillis())
                .array();
    }
}
