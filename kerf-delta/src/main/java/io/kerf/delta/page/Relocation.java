package io.kerf.delta.page;

import java.util.Arrays;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Translates the addresses of one process into those of a similar one.
 *
 * <p>Applied to every word of a base page, it cancels the differences that address randomisation puts into pointers.
 * It is only a prediction: where it is wrong a patch grows, and nothing else happens.
 */
public final class Relocation {
    private static final int HINT_SHIFT = 14;
    private static final int FEWEST_HINTS = 256;
    private static final int MOST_HINTS = 8192;

    /** Leaves every address as it is. */
    public static final Relocation NONE = new Relocation(new long[] {0, Long.MAX_VALUE}, new long[] {0});

    private final long[] starts;
    private final long[] shifts;

    /** The range that last served each 16 KiB, to spare the binary search. Checked before use, so races are benign. */
    private final char[] hints;

    private Relocation(long[] starts, long[] shifts) {
        this.starts = starts;
        this.shifts = shifts;
        hints = new char[Math.clamp(8L * Integer.highestOneBit(shifts.length), FEWEST_HINTS, MOST_HINTS)];
    }

    /** Each entry gives the shift of the addresses from its key up to the next key. Lower addresses stay. */
    public static Relocation of(SortedMap<Long, Long> shiftFrom) {
        var starts = new long[shiftFrom.size() + 2];
        var shifts = new long[shiftFrom.size() + 1];
        int count = 1;
        for (Map.Entry<Long, Long> entry : shiftFrom.tailMap(1L).entrySet()) {
            if (entry.getValue() != shifts[count - 1]) {
                starts[count] = entry.getKey();
                shifts[count++] = entry.getValue();
            }
        }
        starts[count] = Long.MAX_VALUE;
        return new Relocation(Arrays.copyOf(starts, count + 1), Arrays.copyOf(shifts, count));
    }

    /** The entries from which {@link #of} makes the same relocation. */
    public SortedMap<Long, Long> entries() {
        var entries = new TreeMap<Long, Long>();
        for (int range = 1; range < shifts.length; range++) {
            entries.put(starts[range], shifts[range]);
        }
        return entries;
    }

    public long apply(long word) {
        if (!Pages.mayBePointer(word)) {
            return word;
        }
        int slot = (int) (word >>> HINT_SHIFT) & (hints.length - 1);
        int range = hints[slot];
        if (word < starts[range] || word >= starts[range + 1]) {
            int found = Arrays.binarySearch(starts, word);
            range = found >= 0 ? found : -found - 2;
            hints[slot] = (char) range;
        }
        return word + shifts[range];
    }

    /** Translates every word of a page in place. */
    public void apply(byte[] page) {
        if (shifts.length == 1) {
            return;
        }
        for (int i = 0; i < Pages.WORDS; i++) {
            Pages.setWord(page, i, apply(Pages.word(page, i)));
        }
    }

    /** The memory that this table takes. */
    public long bytes() {
        return (long) Long.BYTES * (starts.length + shifts.length) + (long) Character.BYTES * hints.length;
    }
}
