package io.kerf.fold.store;

import io.kerf.delta.page.PageFingerprints;
import io.kerf.delta.page.Pages;

/**
 * How pages are encoded.
 *
 * @param chunksPerPage how many fingerprints of each page go to the registry
 * @param patchThreshold a patch is kept only if it has fewer bytes than this
 * @param keepPercent a folded process that shares its base keeps pages of its working set in place, as long as it
 *     holds no more than this share of its warm memory in all
 * @param cancelPointers whether base pages are relocated before patching; off only to measure what that gains
 * @param dedupPerBase once a base has this many sandboxes besides its first, the function's next becomes a new base
 */
public record StoreSettings(
        int chunksPerPage, int patchThreshold, int keepPercent, boolean cancelPointers, int dedupPerBase) {
    private static final int DEDUP_PER_BASE = 40;
    public static final StoreSettings DEFAULT = new StoreSettings(5, Pages.SIZE, 12, true);

    public StoreSettings(int chunksPerPage, int patchThreshold, int keepPercent, boolean cancelPointers) {
        this(chunksPerPage, patchThreshold, keepPercent, cancelPointers, DEDUP_PER_BASE);
    }

    public StoreSettings {
        if (dedupPerBase < 1) {
            throw new IllegalArgumentException("dedupperbase must be at least 1");
        }
        if (keepPercent < 0 || keepPercent > 100) {
            throw new IllegalArgumentException("keep must be from 0 to 100 percent");
        }
        if (chunksPerPage < 1 || chunksPerPage > PageFingerprints.MAX_COUNT) {
            throw new IllegalArgumentException("chunksperpage must be from 1 to " + PageFingerprints.MAX_COUNT);
        }
        if (patchThreshold < 1 || patchThreshold > Pages.SIZE) {
            throw new IllegalArgumentException("patchthreshold must be from 1 to " + Pages.SIZE);
        }
    }
}
