package io.kerf.fold.store;

import io.kerf.delta.page.Pages;
import java.util.Arrays;
import java.util.stream.IntStream;

/** Ascending page addresses, numbered from 0 and kept as runs of neighbours. */
public final class Addresses {
    private final long[] starts;
    private final int[] firsts;

    public Addresses(long[] ascending) {
        firsts = IntStream.rangeClosed(0, ascending.length)
                .filter(i -> i == 0 || i == ascending.length || ascending[i] != ascending[i - 1] + Pages.SIZE)
                .toArray();
        starts = Arrays.stream(firsts, 0, firsts.length - 1)
                .mapToLong(first -> ascending[first])
                .toArray();
    }

    public int count() {
        return firsts[starts.length];
    }

    public long get(int index) {
        int run = runOf(index);
        return starts[run] + (long) (index - firsts[run]) * Pages.SIZE;
    }

    /** The number of the page at an address, or -1. */
    public int indexOf(long address) {
        int found = Arrays.binarySearch(starts, address);
        int run = found >= 0 ? found : -found - 2;
        if (run < 0) {
            return -1;
        }
        long index = firsts[run] + (address - starts[run]) / Pages.SIZE;
        return index < firsts[run + 1] ? (int) index : -1;
    }

    /** How many neighbouring pages start with this one, itself included. */
    public int neighboursFrom(int index) {
        return firsts[runOf(index) + 1] - index;
    }

    public long bytes() {
        return (long) (Long.BYTES + Integer.BYTES) * firsts.length;
    }

    private int runOf(int index) {
        int found = Arrays.binarySearch(firsts, index);
        return found >= 0 ? found : -found - 2;
    }
}
