package io.kerf.keys;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.List;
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
        return seal(header, List.of(ByteBuffer.wrap(payload)));
    }

    /** The same for a payload in parts, each of which must have an array. */
    public byte[] seal(byte[] header, List<ByteBuffer> payload) {
        int length = 0;
        for (ByteBuffer part : payload) {
            length += part.remaining();
        }
        byte[] iv = syntheticIv(header, header.length, payload);
        byte[] sealed = Arrays.copyOf(header, header.length + IV_BYTES + length);
        System.arraycopy(iv, 0, sealed, header.length, IV_BYTES);
        crypt(iv, payload, sealed, header.length + IV_BYTES);
        return sealed;
    }

    /** The payload; empty if any byte was altered or the key is another. */
    public Optional<byte[]> open(byte[] sealed, int headerLength) {
        byte[] payload = new byte[Math.max(0, sealed.length - headerLength - IV_BYTES)];
        return openInto(payload, sealed, headerLength) ? Optional.of(payload) : Optional.empty();
    }

    /** Puts the payload at the start of an array, and returns whether it is authentic. If not, nothing there may be used. */
    public boolean openInto(byte[] room, byte[] sealed, int headerLength) {
        int start = headerLength + IV_BYTES;
        int length = sealed.length - start;
        if (length < 0) {
            return false;
        }
        byte[] iv = Arrays.copyOfRange(sealed, headerLength, start);
        crypt(iv, List.of(ByteBuffer.wrap(sealed, start, length)), room, 0);
        return MessageDigest.isEqual(iv, syntheticIv(sealed, headerLength, List.of(ByteBuffer.wrap(room, 0, length))));
    }

    private byte[] syntheticIv(byte[] header, int headerLength, List<ByteBuffer> payload) {
        Mac mac = macKey.newMac();
        mac.update(ByteBuffer.allocate(Integer.BYTES).putInt(headerLength).array());
        mac.update(header, 0, headerLength);
        for (ByteBuffer part : payload) {
            mac.update(part.array(), startOf(part), part.remaining());
        }
        return Arrays.copyOf(mac.doFinal(), IV_BYTES);
    }

    private void crypt(byte[] iv, List<ByteBuffer> from, byte[] to, int toStart) {
        try {
            Cipher idle = IDLE_CIPHERS.poll();
            Cipher cipher = idle != null ? idle : Cipher.getInstance("AES/CTR/NoPadding");
            cipher.init(Cipher.ENCRYPT_MODE, cipherKey, new IvParameterSpec(iv));
            int at = toStart;
            for (ByteBuffer part : from) {
                int length = part.remaining();
                int slice = BYTES_SO_FAR.getAndAdd(length) < FIRST_BYTES ? FIRST_SLICE : LATER_SLICE;
                for (int done = 0; done < length; done += slice) {
                    at += cipher.update(part.array(), startOf(part) + done, Math.min(slice, length - done), to, at);
                }
            }
            cipher.doFinal(to, at);
            IDLE_CIPHERS.add(cipher);
        } catch (GeneralSecurityException impossible) {
            throw new IllegalStateException(impossible);
        }
    }

    private static int startOf(ByteBuffer part) {
        return part.arrayOffset() + part.position();
    }
}
