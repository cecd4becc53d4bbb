package io.kerf.cdc;

import io.kerf.cdc.internal.Bytes;
import io.kerf.cdc.internal.Spec;
import io.kerf.cdc.spi.Scanner;
import io.kerf.cdc.spi.Sieve;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;

/**
 * The {@code kerf} profile, as docs/chunking.md defines it. A cheap {@link Sieve} picks candidates; one that has no
 * other shortly before it, and whose last 32 bytes hash below a limit, is a cut.
 */
final class Kerf extends Chunker {
    private static final int WINDOW = Sieve.D;

    /** One candidate in 4096 bytes keeps the scalar stage to a small share of the time. */
    private static final int MAX_SIEVE_BITS = 12;

    /** Coarse enough to find candidates in data of only two symbols. */
    private static final int RESCUE_SIEVE_BITS = 4;

    private final Scanner scanner;
    private final int avg;
    private final int strictEnd;
    private final long seed;
    private final long multiplier;
    private final Rule normal;
    private final Rule rescue;

    /** A sieve, the candidate-free gap that a cut needs, and the limits for its hash before and from strictEnd. */
    private record Rule(Sieve sieve, int gap, long strict, long loose) {
        static Rule of(ByteBuffer constants, int bits, int span) {
            short threshold = (short) (Short.MAX_VALUE - (1 << (16 - bits)));
            Sieve sieve =
                    new Sieve((short) (constants.getShort(0) | 1), (short) (constants.getShort(2) | 1), threshold);
            long unit = (1L << (30 + bits)) / span;
            return new Rule(sieve, 1 << (bits - 2), unit, 7 * unit);
        }
    }

    private Kerf(Spec spec, Sizes sizes, long key, Scanner scanner) {
        super(spec, sizes.min(), sizes.max());
        this.scanner = scanner;
        avg = sizes.avg();
        strictEnd = min + (avg - min) / 3;
        ByteBuffer constants = constants(key);
        seed = constants.getLong(8);
        multiplier = constants.getLong(16) | 1;
        int span = Math.max(avg - min, 128);
        int bits = Math.min(28 - Integer.numberOfLeadingZeros(span), MAX_SIEVE_BITS);
        normal = Rule.of(constants, bits, span);
        rescue = Rule.of(constants, RESCUE_SIEVE_BITS, span);
    }

    static Kerf of(Spec spec, Scanner scanner) {
        Sizes sizes = Sizes.read(spec, new Sizes(64, 256, 256), new Sizes(64 * Sizes.M, 64 * Sizes.M, Sizes.G));
        return new Kerf(spec, sizes, spec.bits("key", 0), scanner);
    }

    private static ByteBuffer constants(long key) {
        MessageDigest sha256 = Bytes.digest("SHA-256");
        sha256.update("kerf chunker".getBytes(StandardCharsets.US_ASCII));
        sha256.update(ByteBuffer.allocate(8).order(ByteOrder.LITTLE_ENDIAN).putLong(0, key));
        return ByteBuffer.wrap(sha256.digest()).order(ByteOrder.LITTLE_ENDIAN);
    }

    @Override
    int cut(byte[] data, int start, int n) {
        int length = search(normal, data, start, min, n);
        return length < max ? length : search(rescue, data, start, avg, n);
    }

    /** The first length in [from, n) that the rule accepts, or n. */
    private int search(Rule rule, byte[] data, int start, int from, int n) {
        int allowed = from;
        int i = Math.max(from - rule.gap, WINDOW);
        while ((i = scanner.nextCandidate(data, start + i, start + n, rule.sieve) - start) < n) {
            if (i >= allowed && hash(data, start + i) >>> 32 < (i < strictEnd ? rule.strict : rule.loose)) {
                return i;
            }
            i++;
            allowed = i + rule.gap;
        }
        return n;
    }

    private long hash(byte[] data, int end) {
        long hash = seed;
        for (int back = WINDOW; back > 0; back -= Long.BYTES) {
            hash = (hash ^ Bytes.longAt(data, end - back)) * multiplier;
            hash ^= hash >>> 32;
        }
        return hash * multiplier;
    }
}
