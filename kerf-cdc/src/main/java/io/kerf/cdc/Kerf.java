package io.kerf.cdc;

import io.kerf.cdc.internal.Bytes;
import io.kerf.cdc.internal.Spec;
import io.kerf.cdc.spi.Kernels;
import io.kerf.cdc.spi.Sieve;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.List;

/**
 * The {@code kerf} profile, as docs/chunking.md defines it. A cheap {@link Sieve} picks candidates; one that has no
 * other shortly before it, and whose last 32 bytes hash below a limit, is a cut. Asking for that gap bounds
 * the density of cuts on any input, whatever the key: in data with a short period every candidate has a neighbour.
 */
final class Kerf extends Chunker {
    private static final int WINDOW = 32;

    /** One candidate in 4096 bytes keeps the scalar stage to a small share of the time. */
    private static final int MAX_SIEVE_BITS = 12;

    /** Coarser sieves, for data too monotonous to yield a cut. The last finds candidates among only two symbols. */
    private static final int[] RESCUE_SIEVE_BITS = {8, 5, 2};

    private final Kernels kernels;
    private final int avg;
    private final int strictEnd;
    private final long seed;
    private final long multiplier;
    private final Rule normal;
    private final Rule[] rescues;

    /** A sieve, the candidate-free gap that a cut needs, and the limits for its hash before and from strictEnd. */
    private record Rule(Sieve sieve, int gap, long strict, long loose) {
        static Rule of(ByteBuffer constants, int bits, int span) {
            short threshold = (short) (Short.MAX_VALUE - (1 << (16 - bits)));
            Sieve sieve =
                    new Sieve((short) (constants.getShort(0) | 1), (short) (constants.getShort(2) | 1), threshold);
            long unit = (1L << (30 + bits)) / span;
            return new Rule(sieve, 1 << (bits - 2), unit, 12 * unit);
        }
    }

    private Kerf(Spec spec, Sizes sizes, long key, Kernels kernels) {
        super(spec, sizes.min(), sizes.max());
        this.kernels = kernels;
        avg = sizes.avg();
        strictEnd = min + 2 * (avg - min) / 3;
        ByteBuffer constants = constants(key);
        seed = constants.getLong(8);
        multiplier = constants.getLong(16) | 1;
        int span = Math.max(avg - min, 128);
        int bits = Math.min(28 - Integer.numberOfLeadingZeros(span), MAX_SIEVE_BITS);
        normal = Rule.of(constants, bits, span);
        List<Rule> coarser = new ArrayList<>();
        for (int rescueBits : RESCUE_SIEVE_BITS) {
            if (rescueBits < bits) {
                coarser.add(Rule.of(constants, rescueBits, span));
            }
        }
        rescues = coarser.toArray(new Rule[0]);
    }

    static Kerf of(Spec spec, Kernels kernels) {
        Sizes sizes = Sizes.read(spec, new Sizes(64, 256, 256), new Sizes(64 * Sizes.M, 64 * Sizes.M, Sizes.G));
        return new Kerf(spec, sizes, spec.bits("key", 0), kernels);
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
        for (int i = 0; length == max && i < rescues.length; i++) {
            length = search(rescues[i], data, start, avg, n);
        }
        return length;
    }

    /** The first length in [from, n) that the rule accepts, or n. */
    private int search(Rule rule, byte[] data, int start, int from, int n) {
        int allowed = from;
        int i = Math.max(from - rule.gap, Sieve.REACH);
        while ((i = kernels.nextCandidate(data, start + i, start + n, rule.sieve) - start) < n) {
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
