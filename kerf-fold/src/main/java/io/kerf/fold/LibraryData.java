package io.kerf.fold;

import io.kerf.fold.linux.Userfault;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** The parts of libraries' data that a fold has made anonymous memory, in one address space. */
final class LibraryData {
    private final List<Range> ranges = new ArrayList<>();

    void add(Range range) {
        ranges.add(range);
    }

    LibraryData copy() {
        var copy = new LibraryData();
        copy.ranges.addAll(ranges);
        return copy;
    }

    void moved(Userfault.Moved move) {
        long end = move.from() + move.length();
        long shift = move.to() - move.from();
        ranges.addAll(ranges.stream()
                .filter(range -> range.overlaps(move.from(), end))
                .map(range ->
                        new Range(Math.max(range.start(), move.from()) + shift, Math.min(range.end(), end) + shift))
                .toList());
    }

    void unmapped(long start, long end) {
        ranges.removeIf(range -> start <= range.start() && range.end() <= end);
    }

    /** The process would expect the file's bytes there, and get zeros. */
    void refuseDiscarding(long start, long end) throws IOException {
        if (ranges.stream().anyMatch(range -> range.overlaps(start, end))) {
            throw new IOException("it discarded part of a library's data, which cannot be restored after a fold");
        }
    }
}
