package io.kerf.delta;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * Sixteen bytes from which the resemblance of two pieces of data can be estimated.
 *
 * <p>As in Odess, only windows at content-defined anchors are sampled, about one in 256 positions. Their hashes fall
 * into eight bins, and each bin keeps 16 bits of its smallest (one-permutation min-hashing). Two sketches agree in a
 * bin about as often as their data share a window. A bin of 0 saw no window.
 *
 * @param low bins 0 to 3, from the low bits up
 * @param high bins 4 to 7
 */
public record Sketch(long low, long high) {
    public static final int BINS = 8;
    public static final Sketch EMPTY = new Sketch(0, 0);

    private static final VarHandle WORDS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
    private static final int WINDOW = 32;
    private static final int LANE_WORDS = 512;

    /** An anchor takes one bit of a byte, so eight stretches of the data share one array of marks. */
    private static final int LANES = 8;

    private static final int STABLE_TAIL = 2048;
    private static final long EACH_BYTE = 0x0101010101010101L;
    private static final long LOW_SEVEN_BITS = 0x7F * EACH_BYTE;
    private static final long GOLDEN_RATIO = 0x9E3779B97F4A7C15L;

    public static Sketch of(byte[] data) {
        return of(Bytes.of(data));
    }

    public static Sketch of(Bytes data) {
        long[] smallest = smallestHashes(data.array(), data.start(), data.end());
        long[] halves = new long[2];
        for (int bin = 0; bin < BINS; bin++) {
            if (smallest[bin] != Long.MAX_VALUE) {
                halves[bin / 4] |= Math.max(1, (smallest[bin] >>> 3) & 0xFFFF) << (bin % 4 * 16);
            }
        }
        return new Sketch(halves[0], halves[1]);
    }

    /** A hash that most small edits leave unchanged. It looks at the end only, since files often begin alike. */
    public static long stableHash(byte[] data, int from, int to) {
        long least = Long.MAX_VALUE;
        for (long hash : smallestHashes(data, Math.max(from, to - STABLE_TAIL), to)) {
            least = Math.min(least, hash);
        }
        if (least != Long.MAX_VALUE) {
            return least;
        }
        return Integer.toUnsignedLong(PatchCodec.checksum(new Bytes(data, from, to - from)));
    }

    /** In how many of the eight bins the two agree. */
    public int sharedBins(Sketch other) {
        int shared = 0;
        for (int bin = 0; bin < BINS; bin++) {
            shared += bin(bin) != 0 && bin(bin) == other.bin(bin) ? 1 : 0;
        }
        return shared;
    }

    /** Whether the data was too short or too uniform for a lack of shared bins to mean anything. */
    public boolean isSparse() {
        return sharedBins(this) < BINS;
    }

    /** Up to four index keys, each from two bins. Data that share a key probably resemble each other. */
    public long[] features() {
        long[] features = new long[BINS / 2];
        int count = 0;
        for (int pair = 0; pair < features.length; pair++) {
            long first = bin(2 * pair);
            long second = bin(2 * pair + 1);
            if (first != 0 && second != 0) {
                features[count++] = (long) pair << 32 | first << 16 | second;
            }
        }
        return Arrays.copyOf(features, count);
    }

    private long bin(int bin) {
        return ((bin < 4 ? low : high) >>> (bin % 4 * 16)) & 0xFFFF;
    }

    /** Each stage is a loop of its own without a branch that the data decides, so the first is even vectorised. */
    private static long[] smallestHashes(byte[] data, int from, int to) {
        long[] smallest = new long[BINS];
        Arrays.fill(smallest, Long.MAX_VALUE);
        int words = Math.max(0, (to - from - WINDOW) / Long.BYTES);
        long[] anchors = new long[Math.min(words, LANE_WORDS)];
        short[] anchored = new short[anchors.length];
        for (int done = 0; done < words; done += LANES * LANE_WORDS) {
            Arrays.fill(anchors, 0);
            for (int lane = 0, first = done; lane < LANES && first < words; lane++, first += LANE_WORDS) {
                scanForAnchors(data, from + first * Long.BYTES, Math.min(words - first, LANE_WORDS), lane, anchors);
            }
            int count = scanForNonZero(anchors, anchored);
            scanWindows(data, from + done * Long.BYTES, anchors, anchored, count, smallest);
        }
        return smallest;
    }

    private static void scanForAnchors(byte[] data, int start, int count, int lane, long[] anchors) {
        int shift = LANES - 1 - lane;
        for (int word = 0; word < count; word++) {
            anchors[word] |= anchors(data, start + word * Long.BYTES) >>> shift;
        }
    }

    /** Lists the places of the values other than 0, and returns how many there are. */
    private static int scanForNonZero(long[] values, short[] places) {
        int found = 0;
        for (int i = 0; i < values.length; i++) {
            places[found] = (short) i;
            found += (int) ((values[i] | -values[i]) >>> 63);
        }
        return found;
    }

    private static void scanWindows(
            byte[] data, int start, long[] anchors, short[] anchored, int count, long[] smallest) {
        for (int i = 0; i < count; i++) {
            int word = anchored[i];
            for (long left = anchors[word]; left != 0; left &= left - 1) {
                int bit = Long.numberOfTrailingZeros(left);
                long hash = windowHash(data, start + (bit % LANES * LANE_WORDS + word) * Long.BYTES + bit / LANES);
                int bin = (int) (hash & (BINS - 1));
                smallest[bin] = Math.min(smallest[bin], hash);
            }
        }
    }

    /** Tests eight positions at once, and sets the top bit of the byte of each that is an anchor. */
    private static long anchors(byte[] data, int at) {
        // The shifts spread text's few varying bits over the byte, and the masks keep them from leaving it.
        long mixed = word(data, at)
                ^ ((word(data, at + 1) & (0x3F * EACH_BYTE)) << 2)
                ^ ((word(data, at + 3) & (0x0F * EACH_BYTE)) << 4)
                ^ ((word(data, at + 6) & LOW_SEVEN_BITS) << 1)
                ^ (0x5B * EACH_BYTE);
        return ~(((mixed & LOW_SEVEN_BITS) + LOW_SEVEN_BITS) | mixed | LOW_SEVEN_BITS);
    }

    private static long windowHash(byte[] data, int at) {
        long hash = 0;
        for (int i = 0; i < WINDOW; i += Long.BYTES) {
            hash = (hash ^ word(data, at + i)) * GOLDEN_RATIO;
            hash ^= hash >>> 32;
        }
        return hash;
    }

    private static long word(byte[] data, int at) {
        return (long) WORDS.get(data, at);
    }
}
