package io.kerf.fold.store;

import java.util.List;
import java.util.SortedMap;

/**
 * All that another node must know to patch against a base, less the encoded pages.
 *
 * @param parts the base itself, then those that it is patched against
 */
public record BaseImage(Owner owner, Layout layout, long[] workingSet, List<Part> parts) {
    /**
     * One page set.
     *
     * @param slot its place among the first part's links
     * @param shifts the relocation of that link
     * @param storedBytes the length of its table and encoded pages together
     */
    public record Part(int slot, SortedMap<Long, Long> shifts, long[] addresses, byte[] table, long storedBytes) {}
}
