package io.kerf.fold;

import io.kerf.fold.store.PageCounts;

/**
 * The memory of one foldable process.
 *
 * @param warmBytes its private memory had it never been folded, as of the last fold
 * @param residentBytes the private memory that the process holds now
 * @param storedBytes its encoded pages with their index, but without the bases
 * @param faults how many pages it has had to wait for
 * @param madeBase whether its pages became its function's base
 */
public record MemoryReport(
        long warmBytes, long residentBytes, long storedBytes, PageCounts pages, long faults, boolean madeBase) {
    public long heldBytes() {
        return residentBytes + storedBytes;
    }
}
