package io.kerf.keys.attest;

import io.kerf.keys.Secret;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Arrays;

/** A secret that an enclave got by attesting, and for how long. */
record Grant(Secret secret, Lease lease) {
    static final int BYTES = Secret.BYTES + Lease.BYTES;

    static Grant fromBytes(byte[] bytes) {
        return new Grant(
                Secret.of(Arrays.copyOf(bytes, Secret.BYTES)),
                Lease.fromBytes(Arrays.copyOfRange(bytes, Secret.BYTES, BYTES)));
    }

    /** The same by the enclave's clock, which need not agree with the verifier's. */
    Grant startingAt(Instant now) {
        return new Grant(secret, new Lease(now, lease.length()));
    }

    byte[] toBytes() {
        return ByteBuffer.allocate(BYTES)
                .put(secret.toBytes())
                .put(lease.toBytes())
                .array();
    }
}
