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
 * on trial, and the ones still needed return by a fault. A trial is sized to cost only a few faults.
 */
final class WorkingSet {
    private static final int FAULTS_PER_TRIAL = 3;

    private long[] addresses = {};
    private LongStream.@Nullable Builder recording;
    private long[] onTrial = {};

    private boolean borrowed;
    private int folds;
    private long faults;

    /** The addresses to put back now. Until the process has its own, it borrows those of its function. */
    synchronized long[] beginWake(PageSet set) {
        if (addresses.length == 0) {
            addresses = stored(Arrays.stream(set.inheritedWorkingSet()), set);
            borrowed = addresses.length > 0;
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
            // A borrowed set has pages that only the lender needed, and passing it on would pile those up.
            if (!borrowed) {
                set.bequeathWorkingSet(addresses);
            }
        }
    }

    synchronized void refolded(PageSet before, PageSet after) {
        endRecording(before);
        long returned = Arrays.stream(onTrial)
                .filter(address -> Arrays.binarySearch(addresses, address) >= 0)
                .count();
        long size =
                Math.max(1, Math.min(2L * onTrial.length, (long) onTrial.length * FAULTS_PER_TRIAL / (returned + 1)));
        long[] kept = stored(Arrays.stream(addresses), after);
        long[] unchanged = Arrays.stream(kept)
                .filter(address -> !changed(address, before, after))
                .toArray();
        int stride = (int) Math.max(2, unchanged.length / size);
        int turn = folds++ % stride;
        onTrial = IntStream.range(0, unchanged.length)
                .filter(i -> i % stride == turn)
                .mapToLong(i -> unchanged[i])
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
