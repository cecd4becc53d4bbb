package io.kerf.fold;

import io.kerf.delta.page.Pages;
import io.kerf.fold.store.Addresses;
import java.util.ArrayList;
import java.util.List;

/** The addresses from {@code start} up to {@code end}. */
record Range(long start, long end) {
    /** The runs of neighbours among ascending page addresses. */
    static List<Range> covering(long[] pages) {
        var addresses = new Addresses(pages);
        var ranges = new ArrayList<Range>();
        for (int i = 0; i < pages.length; i += addresses.neighboursFrom(i)) {
            ranges.add(new Range(pages[i], pages[i] + (long) addresses.neighboursFrom(i) * Pages.SIZE));
        }
        return ranges;
    }

    long length() {
        return end - start;
    }

    boolean overlaps(long otherStart, long otherEnd) {
        return start < otherEnd && otherStart < end;
    }
}
