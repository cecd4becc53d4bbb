package io.kerf.fold;

import io.kerf.delta.page.Pages;
import io.kerf.fold.store.Addresses;
import io.kerf.fold.store.Packer;
import io.kerf.fold.store.PageSet;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Which pages of a set an address space still lacks, and where they belong now. */
final class MissingPages {
    private final TreeMap<Long, Run> runs = new TreeMap<>();

    /** The starts of the runs that {@code mremap} has moved. */
    private final TreeMap<Long, Run> moved = new TreeMap<>();

    /** Neighbouring pages, the first of which has the number {@code first} in the set. */
    record Run(long start, int first, int count) {
        long end() {
            return start + (long) count * Pages.SIZE;
        }

        Run slice(long from, long to) {
            return new Run(from, first + (int) ((from - start) / Pages.SIZE), (int) ((to - from) / Pages.SIZE));
        }

        Run limit(int pages) {
            return new Run(start, first, Math.min(count, pages));
        }
    }

    static MissingPages all(Addresses addresses) {
        var missing = new MissingPages();
        for (int first = 0; first < addresses.count(); first += addresses.neighboursFrom(first)) {
            missing.add(new Run(addresses.get(first), first, addresses.neighboursFrom(first)), false);
        }
        return missing;
    }

    MissingPages copy() {
        var copy = new MissingPages();
        copy.runs.putAll(runs);
        return copy;
    }

    boolean isEmpty() {
        return runs.isEmpty();
    }

    /** The memory that the missing pages would take. Pages of zeros may never have taken any. */
    long bytes(PageSet set) {
        long pages = runs.values().stream()
                .flatMapToInt(run -> IntStream.range(run.first, run.first + run.count))
                .filter(page -> !set.isZero(page))
                .count();
        return pages * Pages.SIZE;
    }

    /** The missing pages within a range. */
    List<Run> within(long start, long end) {
        return within(runs, start, end);
    }

    List<Run> movedWithin(long start, long end) {
        return within(moved, start, end);
    }

    @Nullable
    Run first(boolean onlyMoved) {
        Map.Entry<Long, Run> first = (onlyMoved ? moved : runs).firstEntry();
        return first == null ? null : first.getValue();
    }

    void remove(long start, long end) {
        cut(runs, start, end);
        cut(moved, start, end);
    }

    void add(Run run, boolean wasMoved) {
        runs.put(run.start, run);
        if (wasMoved) {
            moved.put(run.start, run);
        }
    }

    void move(long from, long to, long length) {
        List<Run> leaving = within(from, from + length);
        remove(from, from + length);
        leaving.forEach(run -> add(new Run(run.start - from + to, run.first, run.count), true));
    }

    /** The missing pages, less those that the process is known to hold: what it holds is always the newer. */
    Packer.Untouched untouched(PageSet set, long[] present) {
        LongStream.Builder addresses = LongStream.builder();
        IntStream.Builder pages = IntStream.builder();
        for (Run run : runs.values()) {
            for (int i = 0; i < run.count; i++) {
                long address = run.start + (long) i * Pages.SIZE;
                if (Arrays.binarySearch(present, address) < 0) {
                    addresses.add(address);
                    pages.add(run.first + i);
                }
            }
        }
        return new Packer.Untouched(
                set, addresses.build().toArray(), pages.build().toArray());
    }

    private static List<Run> within(NavigableMap<Long, Run> runs, long start, long end) {
        var found = new ArrayList<Run>();
        for (Run run : overlapping(runs, start, end)) {
            found.add(run.slice(Math.max(start, run.start), Math.min(end, run.end())));
        }
        return found;
    }

    private static void cut(NavigableMap<Long, Run> runs, long start, long end) {
        for (Run run : overlapping(runs, start, end)) {
            runs.remove(run.start);
            if (run.start < start) {
                runs.put(run.start, run.slice(run.start, start));
            }
            if (run.end() > end) {
                runs.put(end, run.slice(end, run.end()));
            }
        }
    }

    private static List<Run> overlapping(NavigableMap<Long, Run> runs, long start, long end) {
        if (start >= end) {
            return List.of();
        }
        Map.Entry<Long, Run> before = runs.lowerEntry(start);
        long from = before != null && before.getValue().end() > start ? before.getKey() : start;
        return new ArrayList<>(runs.subMap(from, end).values());
    }
}
