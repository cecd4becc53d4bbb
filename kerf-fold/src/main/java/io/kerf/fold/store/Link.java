package io.kerf.fold.store;

import io.kerf.delta.page.PageFingerprints;
import io.kerf.delta.page.Pages;
import io.kerf.delta.page.Relocation;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * How a process's addresses line up with a base's. Patches depend on it, so it never changes while any of them lives.
 *
 * @param own whether the base is of the process's own function
 */
record Link(Base base, boolean own, Relocation fromBase, Relocation toBase) {
    private static final int CONVINCING_VOTES = 3;

    /**
     * Lines two address maps up by their named mappings, and by the pages that the registry matched. The latter follow
     * heaps, whose parts have no names and slip against each other as allocations differ.
     */
    static Link align(
            Base base,
            boolean own,
            Layout layout,
            Addresses pages,
            PageRegistry.@Nullable Match[] matches,
            boolean cancelPointers) {
        var forward = new TreeMap<Long, Long>();
        var backward = new TreeMap<Long, Long>();
        for (long gap : base.layout().gaps()) {
            forward.put(gap, 0L);
        }
        base.layout().landmarks().forEach((name, there) -> {
            Long here = layout.landmarks().get(name);
            if (here != null) {
                forward.put(there, here - there);
                backward.put(here, there - here);
            }
        });
        long previousShift = 0;
        long previousHere = 0;
        for (int i = 0; i < matches.length; i++) {
            PageRegistry.Match match = matches[i];
            if (match == null || match.base() != base.id() || !base.holds(match.position())) {
                continue;
            }
            long here = pages.get(i);
            long shift =
                    here - base.addresses().get((int) (match.position() / Pages.SIZE)) - match.position() % Pages.SIZE;
            // Two matches in a row that agree are as good as one strong match.
            boolean confirmed = previousHere != 0 && shift == previousShift;
            if (confirmed || match.votes() >= CONVINCING_VOTES) {
                long anchor = confirmed ? previousHere : here;
                forward.put(anchor - shift, shift);
                backward.put(anchor, -shift);
            }
            previousShift = shift;
            previousHere = here;
        }
        return new Link(base, own, cancelPointers ? Relocation.of(forward) : Relocation.NONE, Relocation.of(backward));
    }

    /** The position in the base that corresponds to this address, or -1. */
    long positionOf(long address) {
        long there = toBase.apply(address);
        int page = base.addresses().indexOf(there);
        return page < 0
                ? -1
                : (long) page * Pages.SIZE + there % Pages.SIZE / PageFingerprints.STEP * PageFingerprints.STEP;
    }

    /** A page's worth of the base, as it would look in the linked process. */
    void read(long position, byte[] into, Scratch scratch, boolean waking) throws CorruptPageException {
        base.read(position, into, scratch, waking);
        fromBase.apply(into);
    }
}
