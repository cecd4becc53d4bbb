package io.kerf.cdc;

import io.kerf.cdc.internal.Bytes;
import io.kerf.cdc.internal.Tables;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.stream.IntStream;

/** Profiles written as their definitions read, with no regard for speed. Each gives the length of x's first chunk. */
final class Definitions {
    private static final long[] MD5 = Tables.gearMd5();
    private static final long[] JCDC = Tables.resource("gear-jcdc");

    private Definitions() {}

    static int kerf(byte[] x, int min, int avg, int max, long key) {
        int n = Math.min(x.length, max);
        ByteBuffer message = ByteBuffer.allocate(20).order(ByteOrder.LITTLE_ENDIAN);
        message.put("kerf chunker".getBytes(StandardCharsets.US_ASCII)).putLong(key);
        byte[] k = Bytes.digest("SHA-256").digest(message.array());
        int span = Math.max(avg - min, 128);
        int first = Math.min(31 - Integer.numberOfLeadingZeros(span) - 3, 12);
        for (int s : new int[] {first, 8, 5, 2}) {
            if (s > first) {
                continue;
            }
            long unit = (1L << (30 + s)) / span;
            for (int i = Math.max(80, s == first ? min : avg); i < n; i++) {
                if (isCandidate(x, i, s, k)
                        && IntStream.range(Math.max(80, i - (1 << (s - 2))), i).noneMatch(j -> isCandidate(x, j, s, k))
                        && mix(x, i, k) >>> 32 < (i < min + 2 * (avg - min) / 3 ? unit : 12 * unit)) {
                    return i;
                }
            }
            if (x.length < max) {
                break;
            }
        }
        return n;
    }

    private static boolean isCandidate(byte[] x, int i, int s, byte[] k) {
        int score = ((pair(k, 0) | 1) * (pair(x, i - 2) - pair(x, i - 66))
                        + (pair(k, 2) | 1) * (pair(x, i - 16) - pair(x, i - 80)))
                & 0xFFFF;
        return score >= (1 << 15) - (1 << (16 - s)) && score < 1 << 15;
    }

    private static int pair(byte[] x, int at) {
        return (x[at] & 0xFF) + 256 * (x[at + 1] & 0xFF);
    }

    private static long mix(byte[] x, int i, byte[] k) {
        long m = Bytes.longAt(k, 16) | 1;
        long v = Bytes.longAt(k, 8);
        for (int back : new int[] {32, 24, 16, 8}) {
            long product = (v ^ Bytes.longAt(x, i - back)) * m;
            v = product ^ (product >>> 32);
        }
        return v * m;
    }

    static int ram(byte[] x, int window, int max) {
        int n = Math.min(x.length, max);
        int largest = IntStream.range(0, Math.min(window, n))
                .map(i -> x[i] & 0xFF)
                .max()
                .orElse(0);
        return IntStream.range(window, n)
                        .filter(i -> (x[i] & 0xFF) >= largest)
                        .findFirst()
                        .orElse(n - 1)
                + 1;
    }

    static int jcdc(byte[] x, int min, int avg, int max) {
        int n = Math.min(x.length, max);
        int best = n;
        int mostZeros = 0;
        for (int i = min; i <= n; i++) {
            long h = gear(JCDC, x, i);
            if (i < n && Long.compareUnsigned(h, Long.divideUnsigned(-1, avg - min + 1)) <= 0) {
                return i;
            }
            if (Long.numberOfLeadingZeros(h) >= mostZeros) {
                mostZeros = Long.numberOfLeadingZeros(h);
                best = i;
            }
        }
        return best;
    }

    static int repMax(byte[] x, int min, int horizon) {
        if (x.length < 2 * min) {
            return x.length;
        }
        long[] h = new long[Math.min(x.length - min, min + horizon) + 1];
        Arrays.setAll(h, i -> i < min ? 0 : gear(MD5, x, i));
        for (int e = h.length - 1; ; ) {
            int best = min;
            for (int i = min; i <= e; i++) {
                best = Long.compareUnsigned(h[i], h[best]) > 0 ? i : best;
            }
            if (best < 2 * min) {
                return best;
            }
            e = best - min;
        }
    }

    static int ultra(byte[] x, int min, int avg, int max) {
        int n = Math.min(x.length, max);
        int repeats = 0;
        for (int p = min + 8; p + 8 <= n; p += 8) {
            repeats = Arrays.equals(x, p, p + 8, x, p - 8, p) ? repeats + 1 : 0;
            if (repeats == 64) {
                return p + 8;
            }
            for (int q = p; repeats == 0 && q < p + 8; q++) {
                if ((Long.bitCount(Bytes.longAt(x, q - 8) ^ 0xAAAAAAAAAAAAAAAAL) & (p < avg ? 0x2F : 0x2C)) == 0) {
                    return q;
                }
            }
        }
        return n;
    }

    private static long gear(long[] table, byte[] x, int end) {
        long sum = 0;
        for (int j = end - 64; j < end; j++) {
            sum += table[x[j] & 0xFF] << (end - 1 - j);
        }
        return sum;
    }
}
