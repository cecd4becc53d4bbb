package io.kerf.fold;

import io.kerf.fold.store.PageSet;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * The addresses that requests have needed right after a wake.
 *
 * <p>A page that was put back and is unchanged may or may not have been read. So each fold leaves a few of those out
 * on trial, and the ones still needed return by a fault. A trial is sized to cost only a few faults.
 *
 * <p>Each request also touches a few pages that no other will. Trials could not keep up with those, so a new page joins
 * only when a second request asks for it.
 */
final class WorkingSet {
    private static final int FAULTS_PER_TRIAL = 3;
    private static final int WAKES_REMEMBERED = 8;

    /** For each of the last wakes, the pages that it asked for and that did not join. */
    private final Deque<long[]> candidates = new ArrayDeque<>();

    private long[] addresses = {};
    private LongStream.@Nullable Builder recording;
    private long[] onTrial = {};
    /** Each page's address and checksum at the last fold, mixed and sorted. */
    private long[] marks = {};

    private boolean borrowed;
    private int folds;
    private long faults;

    /** The addresses to put back now: those that the set has. Until the process has its own, it borrows those of its function. */
    synchronized long[] beginWake(PageSet set) {
        if (addresses.length == 0) {
            addresses = stored(distinct(Arrays.stream(set.inheritedWorkingSet())), set);
            borrowed = addresses.length > 0;
        }
        recording = LongStream.builder();
        return stored(addresses, set);
    }

    synchronized long[] addresses() {
        return addresses;
    }

    synchronized boolean isRecording() {
        return recording != null;
    }

    synchronized void touched(long address) {
        faults++;
        if (recording != null) {
            recording.add(address);
        }
    }

    synchronized long faults() {
        return faults;
    }

    synchronized void endRecording(PageSet set) {
        if (recording != null) {
            long[] asked = distinct(recording.build());
            recording = null;
            addresses = distinct(LongStream.concat(
                    Arrays.stream(addresses), Arrays.stream(asked).filter(this::mayJoin)));
            candidates.add(Arrays.stream(asked)
                    .filter(address -> !has(addresses, address))
                    .toArray());
            if (candidates.size() > WAKES_REMEMBERED) {
                candidates.remove();
            }
            // A borrowed set has pages that only the lender needed, and passing it on would pile those up.
            if (!borrowed) {
                set.bequeathWorkingSet(addresses);
            }
        }
    }

    /** The set has all the pages of the process. */
    synchronized void folded(PageSet set) {
        endRecording(set);
        long returned = Arrays.stream(onTrial)
                .filter(address -> has(addresses, address))
                .count();
        long size =
                Math.max(1, Math.min(2L * onTrial.length, (long) onTrial.length * FAULTS_PER_TRIAL / (returned + 1)));
        long[] kept = stored(addresses, set);
        long[] unchanged = Arrays.stream(kept)
                .filter(address -> has(marks, mark(address, set)))
                .toArray();
        marks = distinct(Arrays.stream(kept).map(address -> mark(address, set)));
        int stride = (int) Math.max(2, unchanged.length / size);
        int turn = folds++ % stride;
        onTrial = IntStream.range(0, unchanged.length)
                .filter(i -> i % stride == turn)
                .mapToLong(i -> unchanged[i])
                .toArray();
        addresses =
                Arrays.stream(kept).filter(address -> !has(onTrial, address)).toArray();
    }

    synchronized long bytes() {
        return Long.BYTES
                * (addresses.length
                        + marks.length
                        + candidates.stream().mapToLong(pages -> pages.length).sum());
    }

    /** The first recording is taken whole. */
    private boolean mayJoin(long address) {
        return candidates.isEmpty()
                || has(onTrial, address)
                || candidates.stream().anyMatch(pages -> has(pages, address));
    }

    private static boolean has(long[] ascending, long address) {
        return Arrays.binarySearch(ascending, address) >= 0;
    }

    private static long mark(long address, PageSet set) {
        return address ^ (long) set.checksum(set.addresses().indexOf(address)) << Integer.SIZE;
    }

    private static long[] stored(long[] addresses, PageSet set) {
        return Arrays.stream(addresses)
                .filter(address -> set.addresses().indexOf(address) >= 0)
                .toArray();
    }

    private static long[] distinct(LongStream addresses) {
        long[] sorted = addresses.sorted().toArray();
        int kept = 0;
        for (long address : sorted) {
            if (kept == 0 || sorted[kept - 1] != address) {
                sorted[kept++] = address;
            }
        }
        return Arrays.copyOf(sorted, kept);
    }
}
