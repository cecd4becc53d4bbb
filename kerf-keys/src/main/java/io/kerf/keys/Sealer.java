package io.kerf.keys;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import javax.crypto.Cipher;
import javax.crypto.Mac;
import javax.crypto.spec.IvParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/**
 * Deterministic authenticated encryption in the SIV construction: AES-256-CTR whose initial counter is an HMAC of the
 * clear header and the payload. Equal inputs give equal bytes, which is what lets the store deduplicate, and different
 * payloads under one key never share a key stream. Thread-safe.
 */
public final class Sealer {
    public static final int IV_BYTES = 16;

    /** The JIT compiler brings in the processor's AES instructions only after thousands of calls, however long each. */
    private static final int FIRST_SLICE = 512;

    /** After this many it has, and short calls only cost time. */
    private static final long FIRST_BYTES = 16 << 20;

    private static final int LATER_SLICE = 32 << 10;
    private static final AtomicLong BYTES_SO_FAR = new AtomicLong();

    /** Asking the providers for a cipher takes longer than encrypting a small object. */
    private static final Queue<Cipher> IDLE_CIPHERS = new ConcurrentLinkedQueue<>();

    private final SecretKeySpec cipherKey;
    private final Secret macKey;

    public Sealer(Secret key) {
        Mac mac = key.newMac();
        this.cipherKey = new SecretKeySpec(mac.doFinal("cipher".getBytes(UTF_8)), "AES");
        this.macKey = Secret.of(mac.doFinal("mac".getBytes(UTF_8)));
    }

    /** Returns the header, the IV and the encrypted payload, in that order. */
    public byte[] seal(byte[] header, byte[] payload) {
        byte[] iv = syntheticIv(header, header.length, payload);
        byte[] sealed = Arrays.copyOf(header, header.length + IV_BYTES + payload.length);
        System.arraycopy(iv, 0, sealed, header.length, IV_BYTES);
        crypt(iv, payload, 0, sealed, header.length + IV_BYTES, payload.length);
        return sealed;
    }

    /** The payload; empty if any byte was altered or the key is another. */
    public Optional<byte[]> open(byte[] sealed, int headerLength) {
        int start = headerLength + IV_BYTES;
        if (sealed.length < start) {
            return Optional.empty();
        }
        byte[] iv = Arrays.copyOfRange(sealed, headerLength, start);
        byte[] payload = new byte[sealed.length - start];
        crypt(iv, sealed, start, payload, 0, payload.length);
        boolean authentic = MessageDigest.isEqual(iv, syntheticIv(sealed, headerLength, payload));
        return authentic ? Optional.of(payload) : Optional.empty();
    }

    private byte[] syntheticIv(byte[] header, int headerLength, byte[] payload) {
        Mac mac = macKey.newMac();
        mac.update(ByteBuffer.allocate(Integer.BYTES).putInt(headerLength).array());
        mac.update(header, 0, headerLength);
        mac.update(payload);
        return Arrays.copyOf(mac.doFinal(), IV_BYTES);
    }

    private void crypt(byte[] iv, byte[] from, int fromStart, byte[] to, int toStart, int length) {
        try {
            Cipher idle = IDLE_CIPHERS.poll();
            Cipher cipher = idle != null ? idle : Cipher.getInstance("AES/CTR/NoPadding");
            cipher.init(Cipher.ENCRYPT_MODE, cipherKey, new IvParameterSpec(iv));
            int slice = BYTES_SO_FAR.getAndAdd(length) < FIRST_BYTES ? FIRST_SLICE : LATER_SLICE;
            int written = 0;
            for (int done = 0; done < length; done += slice) {
                written += cipher.update(from, fromStart + done, Math.min(slice, length - done), to, toStart + written);
            }
            cipher.doFinal(to, toStart + written);
            IDLE_CIPHERS.add(cipher);
        } catch (GeneralSecurityException impossible) {
            throw new IllegalStateException(impossible);
        }
    }
}
