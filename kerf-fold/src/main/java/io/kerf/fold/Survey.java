package io.kerf.fold;

import io.kerf.fold.linux.Injector;
import io.kerf.fold.linux.MappedMemory;
import io.kerf.fold.linux.Mapping;
import io.kerf.fold.linux.ProcessMemory;
import io.kerf.fold.linux.Syscall;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The private pages of a stopped process that a fold can take, and the way to take them. */
final class Survey {
    private static final int MAP_FIXED = 0x10;

    private final List<Part> parts = new ArrayList<>();
    private final Set<Long> libraries;

    private record Part(Mapping mapping, long[] pages) {
        Range range() {
            return new Range(mapping.start(), mapping.end());
        }

        long[] pagesAmong(long[] ascending) {
            return Arrays.stream(pages)
                    .filter(page -> Arrays.binarySearch(ascending, page) >= 0)
                    .toArray();
        }
    }

    /** Pages that no fault will ask for, so that waking must write them back. */
    record WriteBack(Range range, boolean anonymous) {}

    /** What a wake must know of a release. */
    record Released(List<WriteBack> writeBacks, List<Range> kept) {
        static final Released NOTHING = new Released(List.of(), List.of());

        /** The pages that the process holds once the write-backs are done. */
        List<Range> inPlace() {
            return Stream.concat(writeBacks.stream().map(WriteBack::range), kept.stream())
                    .toList();
        }
    }

    Survey(List<Mapping> mappings, ProcessMemory memory, @Nullable Pager pager) throws IOException {
        libraries = mappings.stream()
                .filter(mapping -> mapping.isExecutable() && !mapping.isAnonymous())
                .map(Mapping::inode)
                .collect(Collectors.toSet());
        for (Mapping mapping : mappings) {
            // Watching again succeeds only where the userfaultfd is ours. The process's own is left alone.
            if (mapping.isFoldable()
                    && (!mapping.isWatched()
                            || (pager != null && pager.watch(new Range(mapping.start(), mapping.end()))))) {
                parts.add(new Part(mapping, memory.privatePages(mapping)));
            }
        }
    }

    long[] pages() {
        return parts.stream().flatMapToLong(part -> Arrays.stream(part.pages)).toArray();
    }

    /**
     * Gives the pages back to the kernel.
     *
     * @param keep ascending addresses of pages that may stay; they are stored like the rest, so it is only a wish
     */
    Released release(Injector injector, @Nullable Pager pager, long[] keep) throws IOException {
        var writeBacks = new ArrayList<WriteBack>();
        var kept = new ArrayList<Range>();
        var dropping = new ArrayList<Range>();
        boolean canReplace = pager != null && injector.mapsLazily();
        for (Part part : parts) {
            Mapping mapping = part.mapping;
            if (mapping.isAnonymous()) {
                if (pager == null || !pager.watch(part.range())) {
                    Range.covering(part.pages).forEach(range -> writeBacks.add(new WriteBack(range, true)));
                }
                long start = mapping.start();
                for (Range range : Range.covering(part.pagesAmong(keep))) {
                    append(dropping, new Range(start, range.start()));
                    kept.add(range);
                    start = range.end();
                }
                append(dropping, new Range(start, mapping.end()));
                continue;
            }
            for (Range range : Range.covering(part.pages)) {
                if (pager == null
                        || !canReplace
                        || !isLibraryData(mapping)
                        || !makeAnonymous(range, mapping, injector, pager)) {
                    writeBacks.add(new WriteBack(range, false));
                    append(dropping, range);
                }
            }
        }
        for (Range range : dropping) {
            // Where this fails the pages merely stay, and they equal what was stored.
            injector.attempt(Syscall.MADVISE, range.start(), range.length(), MappedMemory.MADV_DONTNEED);
        }
        return new Released(writeBacks, kept);
    }

    private boolean isLibraryData(Mapping mapping) {
        return !mapping.isExecutable() && !mapping.isKeptFromChildren() && libraries.contains(mapping.inode());
    }

    /**
     * userfaultfd cannot watch a private file mapping, and writing back every relocated page of every library would
     * take longer than the rest of a wake. So anonymous memory takes the place of those pages.
     */
    private static boolean makeAnonymous(Range range, Mapping mapping, Injector injector, Pager pager)
            throws IOException {
        int flags = MappedMemory.PRIVATE_ANONYMOUS | MAP_FIXED;
        Syscall.MMAP.check(
                injector.attempt(Syscall.MMAP, range.start(), range.length(), mapping.protection(), flags, -1));
        pager.addLibraryData(range);
        return pager.watch(range);
    }

    private static void append(List<Range> ranges, Range range) {
        if (range.length() == 0) {
            return;
        }
        boolean touches = !ranges.isEmpty() && ranges.getLast().end() == range.start();
        ranges.add(touches ? new Range(ranges.removeLast().start(), range.end()) : range);
    }
}
