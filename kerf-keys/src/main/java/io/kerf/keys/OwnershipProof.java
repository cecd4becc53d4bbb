package io.kerf.keys;

import java.security.MessageDigest;
import javax.crypto.Mac;

/**
 * A MAC over a whole object, keyed by a fresh challenge. The key enters the hash before the object does, so neither an
 * object's ID nor anything else that was computed before the challenge helps. Not thread-safe.
 */
public final class OwnershipProof {
    public static final int BYTES = 32;

    private final Mac mac;

    public OwnershipProof(Secret challenge) {
        this.mac = challenge.derive("proof of ownership").newMac();
    }

    public byte[] of(byte[] object) {
        return mac.doFinal(object);
    }

    public boolean verifies(byte[] proof, byte[] object) {
        return MessageDigest.isEqual(of(object), proof);
    }
}
