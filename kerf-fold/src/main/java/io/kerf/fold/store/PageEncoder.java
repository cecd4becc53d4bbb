package io.kerf.fold.store;

import io.kerf.delta.page.EncodedPage;
import io.kerf.delta.page.PageCodec;
import io.kerf.delta.page.PageEncoding;
import io.kerf.delta.page.Pages;
import java.io.IOException;
import java.util.Arrays;
import java.util.zip.DataFormatException;
import org.jspecify.annotations.Nullable;

/** Chooses the encodings of a batch of pages. Slower codecs are tried only while the result is still large. */
final class PageEncoder {
    private static final int SECOND_BASE_PAGE_ABOVE = 256;
    private static final int ZSTD_PATCH_ABOVE = 1200;
    private static final int REFOLD_ZSTD_PATCH_ABOVE = 1800;
    private static final int BLOCK_ABOVE = 900;
    private static final int COMPRESS_ABOVE = 1800;

    private final PageSet target;
    private final @Nullable Link[] links;
    private final int addressSlot;
    private final int patchThreshold;
    private final Purpose purpose;
    private final Scratch scratch;
    private final int[] gatheredPages = new int[PageCodec.BLOCK_PAGES];
    private final int[] gatheredChecksums = new int[PageCodec.BLOCK_PAGES];
    private int gathered;

    /** What the pages are encoded for. */
    enum Purpose {
        /** Pages are compressed in blocks, and patched only against pages that stand alone, so chains stay at two. */
        BASE,
        FIRST_FOLD,
        /** These pages were just used and will be again, so quick decoding counts for more than size. */
        REFOLD
    }

    private record Choice(EncodedPage encoded, int slot, long position, byte[] reference) {}

    /**
     * Encodes into {@code target}.
     *
     * @param addressSlot the link in which pages are looked for by address, or -1
     */
    PageEncoder(PageSet target, int addressSlot, int patchThreshold, Purpose purpose, Scratch scratch) {
        this.scratch = scratch;
        this.target = target;
        this.links = target.slots();
        this.addressSlot = addressSlot;
        this.patchThreshold = patchThreshold;
        this.purpose = purpose;
    }

    void encode(int index, byte[] page, PageRegistry.@Nullable Match match) throws IOException {
        Choice choice = Pages.isZero(page) ? null : patch(target.addresses().get(index), page, match);
        if (choice != null && choice.encoded.size() >= patchThreshold) {
            choice = null;
        }
        if (choice == null || choice.encoded.size() > (purpose == Purpose.BASE ? BLOCK_ABOVE : COMPRESS_ABOVE)) {
            if (purpose == Purpose.BASE && !Pages.isZero(page)) {
                gather(index, page);
                return;
            }
            EncodedPage compressed = scratch.codec.compress(page);
            if (choice == null || compressed.size() <= choice.encoded.size()) {
                choice = new Choice(compressed, 0, 0, scratch.references[0]);
            }
        }
        verify(choice, page);
        target.put(index, choice.encoded, Pages.checksum(page), choice.slot, choice.position);
    }

    /** Stores the pages that are still waiting for their block to fill. */
    void finishBlock() throws IOException {
        if (gathered == 0) {
            return;
        }
        EncodedPage block = scratch.codec.compressBlock(scratch.gathered, gathered);
        target.putBlock(block, gatheredPages, gatheredChecksums, gathered);
        for (int i = 0; i < gathered; i++) {
            byte[] decoded = scratch.references[0];
            target.decode(gatheredPages[i], decoded, scratch, false);
            if (!Arrays.equals(decoded, 0, Pages.SIZE, scratch.gathered, i * Pages.SIZE, (i + 1) * Pages.SIZE)) {
                throw new IOException("a block did not decode to what was encoded");
            }
        }
        gathered = 0;
    }

    private void gather(int index, byte[] page) throws IOException {
        System.arraycopy(page, 0, scratch.gathered, gathered * Pages.SIZE, Pages.SIZE);
        gatheredPages[gathered] = index;
        gatheredChecksums[gathered] = Pages.checksum(page);
        if (++gathered == PageCodec.BLOCK_PAGES) {
            finishBlock();
        }
    }

    private @Nullable Choice patch(long address, byte[] page, PageRegistry.@Nullable Match match) {
        Link byAddress = addressSlot < 0 ? null : links[addressSlot];
        Choice best = byAddress == null
                ? null
                : wordPatch(addressSlot, byAddress.positionOf(address), page, scratch.references[0]);
        if (match != null && (best == null || best.encoded.size() > SECOND_BASE_PAGE_ABOVE)) {
            int slot = slotOf(links, match.base());
            if (slot >= 0 && (best == null || slot != best.slot || match.position() != best.position)) {
                Choice other = wordPatch(slot, match.position(), page, scratch.references[1]);
                if (other != null && (best == null || other.encoded.size() < best.encoded.size())) {
                    best = other;
                }
            }
        }
        if (best != null
                && best.encoded.size() > (purpose == Purpose.REFOLD ? REFOLD_ZSTD_PATCH_ABOVE : ZSTD_PATCH_ABOVE)) {
            EncodedPage patch = scratch.codec.zstdPatch(page, best.reference);
            if (patch.size() < best.encoded.size()) {
                return new Choice(patch, best.slot, best.position, best.reference);
            }
        }
        return best;
    }

    private @Nullable Choice wordPatch(int slot, long position, byte[] page, byte[] reference) {
        Link link = links[slot];
        if (link == null
                || !link.base().holds(position)
                || (purpose == Purpose.BASE && !link.base().standsAlone(position))) {
            return null;
        }
        try {
            link.read(position, reference, scratch, false);
        } catch (CorruptPageException damaged) {
            return null;
        }
        return new Choice(scratch.codec.wordPatch(page, reference), slot, position, reference);
    }

    /** The page is about to be dropped from the process, so its encoding must be seen to give it back. */
    private void verify(Choice choice, byte[] page) throws IOException {
        PageEncoding encoding = choice.encoded.encoding();
        System.arraycopy(choice.encoded.bytes(), 0, scratch.encoded, 0, choice.encoded.size());
        try {
            scratch.codec.decode(encoding, scratch.encoded, choice.encoded.size(), choice.reference);
        } catch (DataFormatException e) {
            throw new IOException(e.getMessage(), e);
        }
        if (!Arrays.equals(choice.reference, page)) {
            throw new IOException("a " + encoding + " page did not decode to what was encoded");
        }
    }

    static int slotOf(@Nullable Link[] links, long base) {
        for (int slot = 0; slot < links.length; slot++) {
            Link link = links[slot];
            if (link != null && link.base().id() == base) {
                return slot;
            }
        }
        return -1;
    }
}
