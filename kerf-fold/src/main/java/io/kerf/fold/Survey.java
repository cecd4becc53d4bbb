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
import java.util.function.LongPredicate;
import java.util.stream.Collectors;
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

        long[] pagesWhere(LongPredicate test) {
            return Arrays.stream(pages).filter(test).toArray();
        }
    }

    /** Pages that no fault will ask for, so that waking must write them back. */
    record WriteBack(Range range, boolean anonymous) {}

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

    /** Those of these ascending addresses that {@link #release} could leave in place. */
    long[] keepable(long[] addresses) {
        return parts.stream()
                .filter(part -> part.mapping.isAnonymous())
                .flatMapToLong(part -> Arrays.stream(part.pagesWhere(among(addresses))))
                .toArray();
    }

    /** Gives the pages back to the kernel, but for those to {@code keep}, which must be {@link #keepable}. */
    List<WriteBack> release(Injector injector, @Nullable Pager pager, long[] keep) throws IOException {
        var writeBacks = new ArrayList<WriteBack>();
        var dropping = new ArrayList<Range>();
        boolean canReplace = pager != null && injector.mapsLazily();
        for (Part part : parts) {
            Mapping mapping = part.mapping;
            if (mapping.isAnonymous()) {
                if (pager == null || !pager.watch(part.range())) {
                    Range.covering(part.pagesWhere(among(keep).negate()))
                            .forEach(range -> writeBacks.add(new WriteBack(range, true)));
                }
                long start = mapping.start();
                for (Range range : Range.covering(part.pagesWhere(among(keep)))) {
                    append(dropping, new Range(start, range.start()));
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
        return writeBacks;
    }

    private static LongPredicate among(long[] ascending) {
        return address -> Arrays.binarySearch(ascending, address) >= 0;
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
