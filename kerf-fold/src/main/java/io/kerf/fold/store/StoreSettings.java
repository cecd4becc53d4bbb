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
 */
public record StoreSettings(int chunksPerPage, int patchThreshold, int keepPercent, boolean cancelPointers) {
    public static final StoreSettings DEFAULT = new StoreSettings(5, Pages.SIZE, 11, true);

    public StoreSettings {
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
