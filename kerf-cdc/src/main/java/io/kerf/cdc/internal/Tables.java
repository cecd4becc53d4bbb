package io.kerf.cdc.internal;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Objects;
import javax.crypto.Cipher;
import javax.crypto.spec.IvParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/** The constant tables of other libraries, derived by their rules where they have one. */
public final class Tables {
    private Tables() {}

    /** Entry v is the start of the MD5 of 64 bytes of value v. */
    public static long[] gearMd5() {
        long[] table = new long[256];
        byte[] block = new byte[64];
        for (int v = 0; v < table.length; v++) {
            Arrays.fill(block, (byte) v);
            table[v] = ByteBuffer.wrap(Bytes.digest("MD5").digest(block)).getLong();
        }
        return table;
    }

    /** 31-bit words of the AES-256-CTR stream whose key and counter are zero. */
    public static long[] gearRonomon() {
        try {
            Cipher aes = Cipher.getInstance("AES/CTR/NoPadding");
            aes.init(Cipher.ENCRYPT_MODE, new SecretKeySpec(new byte[32], "AES"), new IvParameterSpec(new byte[16]));
            ByteBuffer stream = ByteBuffer.wrap(aes.doFinal(new byte[1024]));
            long[] table = new long[256];
            Arrays.setAll(table, v -> stream.getInt(4 * v) & Integer.MAX_VALUE);
            return table;
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("this Java runtime lacks AES", e);
        }
    }

    /** The first 256 outputs of Go's generator. */
    public static long[] fromGoSeed(long seed) {
        GoRandom random = new GoRandom(seed);
        long[] table = new long[256];
        Arrays.setAll(table, v -> random.next());
        return table;
    }

    /** Reads a table that has no short rule: one hexadecimal number per line. */
    public static long[] resource(String name) {
        try (InputStream in = Objects.requireNonNull(Tables.class.getResourceAsStream(name + ".txt"), name)) {
            return new String(in.readAllBytes(), StandardCharsets.US_ASCII)
                    .lines()
                    .mapToLong(HexFormat::fromHexDigitsToLong)
                    .toArray();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
