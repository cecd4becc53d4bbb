package io.kerf.keys.attest;

import io.kerf.keys.Secret;
import io.kerf.keys.attest.dcap.AttestationException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.concurrent.atomic.AtomicBoolean;

/** A fresh nonce. The verifier keeps this object and sends {@link #nonce}; it can be answered once, and soon. */
public final class Challenge {
    public static final int BYTES = Secret.BYTES;

    private static final Duration PATIENCE = Duration.ofMinutes(5);

    private final Secret nonce = Secret.random();
    private final AtomicBoolean isSpent = new AtomicBoolean();
    private final Instant deadline;

    public Challenge(InstantSource clock) {
        deadline = clock.instant().plus(PATIENCE);
    }

    public byte[] nonce() {
        return nonce.toBytes();
    }

    byte[] spend(Instant now) throws AttestationException {
        AttestationException.require(!isSpent.getAndSet(true), "the challenge was already answered");
        AttestationException.require(now.isBefore(deadline), "the challenge was answered too late");
        return nonce();
    }

    static void checkLength(byte[] nonce) throws AttestationException {
        AttestationException.require(nonce.length == BYTES, "a nonce has " + BYTES + " bytes, not " + nonce.length);
    }
}
