package io.kerf.fold;

import io.kerf.delta.page.Pages;
import io.kerf.fold.MissingPages.Run;
import io.kerf.fold.linux.Errno;
import io.kerf.fold.linux.Mapping;
import io.kerf.fold.linux.Syscall;
import io.kerf.fold.linux.Userfault;
import io.kerf.fold.store.PageSet;
import io.kerf.fold.store.Scratch;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;

/**
 * One address space that lacks pages: a woken process, or a child that it forked.
 *
 * <p>The kernel refuses to fill pages while a change to the address map is unreported. As one thread both applies
 * events and fills pages, a page is therefore only ever filled by an up-to-date account.
 */
final class AddressSpace {
    /** New memory is zeroed this far ahead of a fault, which costs nothing until it is written. */
    private static final long ZERO_AHEAD = 16L * Pages.SIZE;

    private final Userfault userfault;
    private final PageSet set;
    private final MissingPages missing;
    private final Queue<Long> faults = new ArrayDeque<>();
    private final List<Range> vacated = new ArrayList<>();
    private boolean gone;

    AddressSpace(Userfault userfault, PageSet set, MissingPages missing) {
        this.userfault = userfault;
        this.set = set;
        this.missing = missing;
    }

    Userfault userfault() {
        return userfault;
    }

    PageSet set() {
        return set;
    }

    MissingPages missing() {
        return missing;
    }

    boolean isGone() {
        return gone;
    }

    boolean hasFaults() {
        return !gone && !faults.isEmpty();
    }

    /** The address space of a child that this one has just forked. */
    AddressSpace forked(Userfault child) {
        return new AddressSpace(child, set, missing.copy());
    }

    void faulted(long address) {
        faults.add(address);
    }

    void moved(Userfault.Moved move) throws IOException {
        if (!missing.within(move.to(), move.to() + move.length()).isEmpty()) {
            throw new IOException("its threads moved memory in an order that cannot be followed");
        }
        missing.move(move.from(), move.to(), move.length());
        vacated.add(new Range(move.from(), move.from() + move.length()));
    }

    /**
     * An unmapping is reported after the fact, so another thread may have moved pages into the hole already. Those
     * must survive it.
     *
     * @param stillMapped the address map while the unmapping thread was waiting for us
     */
    void unmapped(Range range, List<Mapping> stillMapped) throws IOException {
        if (vacated.remove(range)) {
            return;
        }
        var survivors = new ArrayList<Run>();
        for (Mapping mapping : stillMapped) {
            if (range.overlaps(mapping.start(), mapping.end())) {
                survivors.addAll(missing.movedWithin(
                        Math.max(range.start(), mapping.start()), Math.min(range.end(), mapping.end())));
            }
        }
        missing.remove(range.start(), range.end());
        survivors.forEach(run -> missing.add(run, true));
    }

    /**
     * Answers the waiting faults, as far as the kernel allows for now.
     *
     * @param forget whether the pages count as delivered, which they do not while a fold may drop them again
     */
    void answerFaults(Scratch scratch, boolean forget) throws IOException {
        for (Long address; !gone && (address = faults.peek()) != null; faults.remove()) {
            List<Run> ahead = missing.within(address, address + ZERO_AHEAD);
            long zeros = ahead.isEmpty() ? ZERO_AHEAD : ahead.getFirst().start() - address;
            boolean answered = zeros == 0 ? deliver(ahead.getFirst().limit(1), scratch, forget) : zero(address, zeros);
            if (!answered) {
                return;
            }
        }
    }

    /** Fills some pages that nobody has asked for yet. */
    void fillAhead(Scratch scratch, boolean onlyMoved) throws IOException {
        Run run = missing.first(onlyMoved);
        if (run != null && !gone) {
            deliver(run.limit(Scratch.BATCH_PAGES), scratch, true);
        }
    }

    /** Fills pages and returns how many are dealt with: all, unless the address map is changing or has ended. */
    int fill(Run run, Scratch scratch, boolean waking) throws IOException {
        MemorySegment pages = set.read(run.first(), run.count(), scratch, waking);
        long step = pages.byteSize();
        long done = 0;
        while (done < pages.byteSize()) {
            long length = Math.min(step, pages.byteSize() - done);
            long result = userfault.copy(run.start() + done, pages.asSlice(done, length));
            if (result == -Errno.ENOENT && length > Pages.SIZE) {
                // One call cannot cross from one mapping into the next.
                step = Pages.SIZE;
            } else if (settle(result, run.start() + done)) {
                done += Math.max(result, Pages.SIZE);
            } else {
                break;
            }
        }
        return (int) (done / Pages.SIZE);
    }

    private boolean deliver(Run run, Scratch scratch, boolean forget) throws IOException {
        int filled = fill(run, scratch, false);
        if (forget) {
            missing.remove(run.start(), run.limit(filled).end());
        }
        return filled == run.count();
    }

    private boolean zero(long address, long length) throws IOException {
        long result = userfault.zero(address, length);
        return settle(result == -Errno.ENOENT ? userfault.zero(address, Pages.SIZE) : result, address);
    }

    /** Whether the page at this address needs nothing more from us. */
    private boolean settle(long result, long address) throws IOException {
        if (result == -Errno.EEXIST || result == -Errno.ENOENT) {
            userfault.wake(address, Pages.SIZE);
            return true;
        }
        if (result == -Errno.ESRCH) {
            gone = true;
            return false;
        }
        return result != -Errno.EAGAIN && Syscall.IOCTL.check(result) > 0;
    }
}
