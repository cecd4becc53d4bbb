package io.kerf.fold.store;

import io.kerf.delta.page.Pages;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.LongStream;

/** Chooses the pages of a working set that are best left in place. */
public final class KeptPages {
    /** For the pages that the kernel touches, and so brings back, while a process is being folded. */
    private static final int UNCOUNTED_BYTES = 8 * Pages.SIZE;
    /** What a page that is left out can add to the addresses. */
    private static final int BYTES_PER_GAP = Long.BYTES + Integer.BYTES;

    private KeptPages() {}

    /**
     * Those with the largest encodings, which are also the slowest to decode, as many as the settings allow. A
     * function's only sandbox keeps none, since it bears the whole base.
     *
     * @param otherBytes what is held for the process besides the set
     */
    public static long[] choose(BasePool pool, PageSet set, long[] workingSet, long otherBytes) {
        Link own = set.ownLink();
        if (own == null || own.base().residents() < 2) {
            return new long[0];
        }
        Addresses addresses = set.addresses();
        long allowed = (long) addresses.count() * Pages.SIZE * pool.settings().keepPercent() / 100;
        long room = allowed - set.bytes() - otherBytes - UNCOUNTED_BYTES;
        List<Integer> largestFirst = Arrays.stream(workingSet)
                .mapToObj(addresses::indexOf)
                .sorted(Comparator.comparingInt(page -> -set.encodedLength(page)))
                .toList();
        LongStream.Builder kept = LongStream.builder();
        for (int page : largestFirst) {
            room -= Pages.SIZE - set.encodedLength(page) + BYTES_PER_GAP;
            if (room < 0) {
                break;
            }
            kept.add(addresses.get(page));
        }
        return kept.build().sorted().toArray();
    }
}
