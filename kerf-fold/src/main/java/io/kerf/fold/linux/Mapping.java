package io.kerf.fold.linux;

import java.util.Set;

/**
 * One entry of {@code /proc/PID/smaps}.
 *
 * @param privateBytes its anonymous memory, resident or swapped out
 * @param flags the two-letter {@code VmFlags}
 */
public record Mapping(
        long start,
        long end,
        String permissions,
        long offset,
        long inode,
        String name,
        long privateBytes,
        Set<String> flags) {

    /** Locked, hugetlbfs, device, sealed, droppable and shadow-stack memory. */
    private static final Set<String> STAYS_RESIDENT = Set.of("lo", "ht", "io", "pf", "mm", "sl", "dp", "ss");

    private static final long ALWAYS_SEARCHED_BYTES = 64 << 20;
    private static final long SPARSEST = 4096;

    public boolean isAnonymous() {
        return inode == 0;
    }

    public boolean isExecutable() {
        return permissions.charAt(2) == 'x';
    }

    /** Whether it has private pages that can be dropped and later put back unnoticed. */
    public boolean isFoldable() {
        return privateBytes > 0
                && !isSparse()
                && permissions.charAt(3) == 'p'
                && !name.equals("[vdso]")
                && flags.stream().noneMatch(STAYS_RESIDENT::contains);
    }

    /** Whether some userfaultfd, ours or the process's own, already watches it. */
    public boolean isWatched() {
        return flags.contains("um") || flags.contains("uw") || flags.contains("ui");
    }

    /** Whether a forked child gets none of its content. */
    public boolean isKeptFromChildren() {
        return flags.contains("wf") || flags.contains("dc");
    }

    /** Finding a few pages in terabytes of reserved addresses would take minutes. */
    private boolean isSparse() {
        return end - start > ALWAYS_SEARCHED_BYTES + SPARSEST * privateBytes;
    }

    /** The {@code PROT_} bits. */
    public int protection() {
        return (permissions.charAt(0) == 'r' ? 1 : 0)
                | (permissions.charAt(1) == 'w' ? 2 : 0)
                | (isExecutable() ? 4 : 0);
    }
}
