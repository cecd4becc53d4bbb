package io.kerf.fold;

import io.kerf.fold.store.PageSet;
import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * The addresses that requests have needed right after a wake.
 *
 * <p>A page that was put back and is unchanged may or may not have been read. So each fold leaves a few of those out
 * on trial, and the ones still needed return by a fault. Trials grow while they succeed, and shrink when they do not.
 */
final class WorkingSet {
    private static final int RAREST_TRIAL = 512;
    private static final int BOLDEST_TRIAL = 4;

    private long[] addresses = {};
    private LongStream.@Nullable Builder recording;
    private long[] onTrial = {};
    private int trialOneIn = RAREST_TRIAL;
    private int folds;
    private long faults;

    /** The addresses to put back now. Until the process has its own, it borrows those of its function. */
    synchronized long[] beginWake(PageSet set) {
        if (addresses.length == 0) {
            addresses = stored(Arrays.stream(set.inheritedWorkingSet()), set);
        }
        recording = LongStream.builder();
        return addresses;
    }

    synchronized long[] addresses() {
        return addresses;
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
            addresses = distinct(LongStream.concat(Arrays.stream(addresses), recording.build()));
            recording = null;
            set.bequeathWorkingSet(addresses);
        }
    }

    synchronized void refolded(PageSet before, PageSet after) {
        endRecording(before);
        long returned = Arrays.stream(onTrial)
                .filter(address -> Arrays.binarySearch(addresses, address) >= 0)
                .count();
        // A fault costs about as much as putting back twenty pages, but a page left out is saved at every wake.
        trialOneIn = Math.clamp(
                returned * 2 > onTrial.length ? trialOneIn * 4L : trialOneIn / 2, BOLDEST_TRIAL, RAREST_TRIAL);
        int turn = folds++ % trialOneIn;
        long[] kept = stored(Arrays.stream(addresses), after);
        onTrial = IntStream.range(0, kept.length)
                .filter(i -> i % trialOneIn == turn && !changed(kept[i], before, after))
                .mapToLong(i -> kept[i])
                .toArray();
        addresses = Arrays.stream(kept)
                .filter(address -> Arrays.binarySearch(onTrial, address) < 0)
                .toArray();
    }

    synchronized long bytes() {
        return (long) Long.BYTES * addresses.length;
    }

    private static boolean changed(long address, PageSet before, PageSet after) {
        int was = before.addresses().indexOf(address);
        int is = after.addresses().indexOf(address);
        return was < 0 || is < 0 || before.checksum(was) != after.checksum(is);
    }

    private static long[] stored(LongStream addresses, PageSet set) {
        return distinct(addresses.filter(address -> set.addresses().indexOf(address) >= 0));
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
