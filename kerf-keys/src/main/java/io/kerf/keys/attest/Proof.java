package io.kerf.keys.attest;

import io.kerf.keys.Secret;
import io.kerf.keys.attest.dcap.AttestationException;
import java.util.List;
import javax.crypto.Mac;

/**
 * An enclave's word that it saw the objects with these IDs.
 *
 * @param attestedAt by the server's clock, in milliseconds since 1970; the server derives the key from it
 */
public record Proof(long attestedAt, List<byte[]> ids, byte[] mac) {
    public static final int MAX_IDS = 1 << 16;

    static final int ID_BYTES = 32;

    static void checkCount(int objects) throws AttestationException {
        AttestationException.require(objects <= MAX_IDS, "a proof covers at most " + MAX_IDS + " objects");
    }

    /** The nonce and each ID have a fixed length, so the message can be read in one way only. */
    static byte[] mac(Secret key, byte[] nonce, List<byte[]> ids) throws AttestationException {
        Challenge.checkLength(nonce);
        checkCount(ids.size());
        Mac mac = key.newMac();
        mac.update(nonce);
        for (byte[] id : ids) {
            AttestationException.require(id.length == ID_BYTES, "an object ID has " + ID_BYTES + " bytes");
            mac.update(id);
        }
        return mac.doFinal();
    }
}
