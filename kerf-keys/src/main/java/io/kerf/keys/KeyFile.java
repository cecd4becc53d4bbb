package io.kerf.keys;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.text.Normalizer;
import java.time.Instant;
import java.util.Arrays;
import java.util.Optional;
import java.util.zip.CRC32C;

/**
 * A keyring sealed under a password through Argon2id. Losing it loses everything, so the file holds its record twice,
 * each under a checksum, which also tells damage from a wrong password.
 */
public final class KeyFile {
    /** "KERFKEY" and the version. */
    private static final long MAGIC = 0x4B4552464B455901L;

    private static final int SALT_AT = 28;
    private static final int HEADER_BYTES = SALT_AT + Argon2.SALT_BYTES;
    private static final int PAYLOAD_BYTES = 1 + 3 * Secret.BYTES;
    private static final int SEALED_BYTES = HEADER_BYTES + Sealer.IV_BYTES + PAYLOAD_BYTES;
    private static final int RECORD_BYTES = SEALED_BYTES + Integer.BYTES;

    /** Argon2id's parameters. The limits keep a hostile file from taking the machine's memory or time. */
    public record Cost(int memoryKib, int passes, int lanes) {
        /** The memory and passes of the second recommendation of RFC 9106, in the one lane that libsodium has. */
        public static final Cost DEFAULT = new Cost(64 << 10, 3, 1);

        boolean isWithinLimits() {
            return lanes >= 1
                    && lanes <= 16
                    && passes >= 1
                    && passes <= 16
                    && memoryKib >= 8 * lanes
                    && memoryKib <= 1 << 20;
        }
    }

    private final byte[] sealed;
    private final boolean isSound;

    private KeyFile(byte[] sealed, boolean isSound) {
        this.sealed = sealed;
        this.isSound = isSound;
    }

    public static KeyFile create(Keyring keyring, String password, Cost cost, Instant created) {
        byte[] header = ByteBuffer.allocate(HEADER_BYTES)
                .putLong(MAGIC)
                .putLong(created.getEpochSecond())
                .putInt(cost.memoryKib)
                .putInt(cost.passes)
                .putInt(cost.lanes)
                .put(Secret.random().toBytes(), 0, Argon2.SALT_BYTES)
                .array();
        ByteBuffer payload = ByteBuffer.allocate(PAYLOAD_BYTES)
                .put((byte) (keyring.keySource() == null ? 0 : 1))
                .put(keyring.user().toBytes())
                .put(keyring.domain().toBytes());
        if (keyring.keySource() != null) {
            payload.put(keyring.keySource().toBytes());
        }
        return new KeyFile(sealer(header, password).seal(header, payload.array()), true);
    }

    public static KeyFile parse(byte[] file) throws IOException {
        for (int at = 0; at <= RECORD_BYTES && at + RECORD_BYTES <= file.length; at += RECORD_BYTES) {
            byte[] sealed = Arrays.copyOfRange(file, at, at + SEALED_BYTES);
            if (ByteBuffer.wrap(file).getInt(at + SEALED_BYTES) == checksum(sealed)
                    && ByteBuffer.wrap(sealed).getLong() == MAGIC
                    && costOf(sealed).isWithinLimits()) {
                return new KeyFile(sealed, Arrays.equals(file, twice(sealed)));
            }
        }
        throw new IOException("is damaged");
    }

    /** Whether a file that {@link #parse} refuses says that it is of a later version. */
    public static boolean isOfLaterVersion(byte[] file) {
        long magic = file.length < Long.BYTES ? 0 : ByteBuffer.wrap(file).getLong();
        return magic > MAGIC && magic >> Byte.SIZE == MAGIC >> Byte.SIZE;
    }

    public byte[] toBytes() {
        return twice(sealed);
    }

    /** False if one of the two records is damaged. */
    public boolean isSound() {
        return isSound;
    }

    public Instant created() {
        return Instant.ofEpochSecond(Math.clamp(ByteBuffer.wrap(sealed).getLong(8), 0, 1L << 37));
    }

    /** Empty if the password is wrong. */
    public Optional<Keyring> unlock(String password) {
        return sealer(sealed, password)
                .open(sealed, HEADER_BYTES)
                .map(payload -> new Keyring(
                        secret(payload, 0), secret(payload, 1), payload[0] == 0 ? null : secret(payload, 2)));
    }

    private static Secret secret(byte[] payload, int index) {
        int start = 1 + index * Secret.BYTES;
        return Secret.of(Arrays.copyOfRange(payload, start, start + Secret.BYTES));
    }

    private static Cost costOf(byte[] header) {
        ByteBuffer fields = ByteBuffer.wrap(header);
        return new Cost(fields.getInt(16), fields.getInt(20), fields.getInt(24));
    }

    private static Sealer sealer(byte[] header, String password) {
        // Systems differ in whether "é" is one code point or two.
        byte[] normalized = Normalizer.normalize(password, Normalizer.Form.NFC).getBytes(UTF_8);
        return new Sealer(Argon2.derive(normalized, Arrays.copyOfRange(header, SALT_AT, HEADER_BYTES), costOf(header)));
    }

    private static byte[] twice(byte[] sealed) {
        ByteBuffer file = ByteBuffer.allocate(2 * RECORD_BYTES);
        while (file.hasRemaining()) {
            file.put(sealed).putInt(checksum(sealed));
        }
        return file.array();
    }

    private static int checksum(byte[] bytes) {
        var crc = new CRC32C();
        crc.update(bytes);
        return (int) crc.getValue();
    }

    /** Loads the native code and the ciphers that opening one needs, so that another thread finds them ready. */
    public static void preload() {
        Argon2.link();
        new Sealer(Secret.of(new byte[Secret.BYTES])).seal(new byte[0], new byte[0]);
    }
}
