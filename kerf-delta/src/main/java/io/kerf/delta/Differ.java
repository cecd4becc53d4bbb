package io.kerf.delta;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Finds the stretches that data shares with a base. Most edits leave the rest where it was, so it first looks straight
 * on from the last copy, and indexes the base only if that fails.
 */
final class Differ {
    /** A copy is never shorter, which also bounds the length of a script. */
    static final int MIN_COPY = 8;

    private static final VarHandle WORDS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
    private static final int WINDOW = 24;
    private static final int STRIDE = 16;
    /** Overwritten fields, such as times and checksums, are seldom longer. */
    private static final int STRAIGHT_ON = 32;

    private static final int MAX_STEP = 15;
    private static final int[] NO_INDEX = {};

    private final byte[] base;
    private final byte[] data;
    private final int end;
    private final Script script = new Script();
    private int[] index = NO_INDEX;
    /** The data before this position is in the script. */
    private int done;
    /** From a position in the data to its place in the base, as of the last copy. */
    private int shift;

    private Differ(byte[] base, Bytes data) {
        this.base = base;
        this.data = data.array();
        this.end = data.end();
        this.done = data.start();
        this.shift = -data.start();
    }

    /** Null as soon as the script is well on its way to more than {@code maxSteps}. */
    static @Nullable Script between(byte[] base, Bytes data, int maxSteps) {
        var differ = new Differ(base, data);
        for (long steps = 1; differ.copyNext(); steps++) {
            if (steps * data.length() > (long) maxSteps * (differ.done - data.start() + data.length() / 8)) {
                return null;
            }
        }
        differ.script.add(data.array(), differ.done, data.end() - differ.done, 0, 0);
        return differ.script;
    }

    private boolean copyNext() {
        for (int at = done; at <= end - MIN_COPY; at += step(at - done)) {
            int straight = at + shift;
            if (straight <= base.length - MIN_COPY && word(base, straight) == word(data, at)) {
                copy(at, longerOf(at, straight));
                return true;
            }
            int indexed = at - done < STRAIGHT_ON ? -1 : lookUp(at);
            if (indexed >= 0) {
                copy(at, indexed);
                return true;
            }
        }
        return false;
    }

    /** Hurries through what is new. An odd step still meets every place in the stride. */
    private static int step(int unmatched) {
        return Math.min((unmatched >>> 7) | 1, MAX_STEP);
    }

    /** Repetitive data matches a little almost anywhere, which must not hide the place where it matches a lot. */
    private int longerOf(int at, int straight) {
        int longest = matchLength(at, straight);
        int best = straight;
        for (int ahead = 0; longest < 2 * WINDOW && ahead < STRIDE; ahead++) {
            int other = lookUp(at + ahead) - ahead;
            int length = other < 0 ? 0 : matchLength(at, other);
            if (length > longest + STRIDE) {
                longest = length;
                best = other;
            }
        }
        return best;
    }

    private void copy(int at, int from) {
        int back = 0;
        while (at - back > done && from - back > 0 && data[at - back - 1] == base[from - back - 1]) {
            back++;
        }
        int length = matchLength(at, from);
        script.add(data, done, at - back - done, back + length, from - at - shift);
        shift = from - at;
        done = at + length;
    }

    private int matchLength(int at, int from) {
        int most = Math.min(end - at, base.length - from);
        int mismatch = Arrays.mismatch(data, at, at + most, base, from, from + most);
        return mismatch < 0 ? most : mismatch;
    }

    /** Where the base has the window that starts here, or -1. */
    private int lookUp(int at) {
        if (at > end - WINDOW || base.length < WINDOW) {
            return -1;
        }
        if (index.length == 0) {
            buildIndex();
        }
        int from = index[slot(data, at)];
        boolean isSame = word(base, from) == word(data, at)
                && word(base, from + 8) == word(data, at + 8)
                && word(base, from + 16) == word(data, at + 16);
        return isSame ? from : -1;
    }

    private void buildIndex() {
        index = new int[2 * Integer.highestOneBit(base.length / STRIDE)];
        for (int from = 0; from <= base.length - WINDOW; from += STRIDE) {
            index[slot(base, from)] = from;
        }
    }

    private int slot(byte[] bytes, int at) {
        long mixed = word(bytes, at) * 0x9E3779B97F4A7C15L
                + word(bytes, at + 8) * 0xC2B2AE3D27D4EB4FL
                + word(bytes, at + 16) * 0x165667B19E3779F9L;
        return (int) (mixed >>> Long.numberOfLeadingZeros(index.length - 1L));
    }

    private static long word(byte[] bytes, int at) {
        return (long) WORDS.get(bytes, at);
    }
}
