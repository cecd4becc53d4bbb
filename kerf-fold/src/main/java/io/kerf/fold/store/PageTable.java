package io.kerf.fold.store;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.kerf.delta.page.PageEncoding;
import io.kerf.delta.page.PageFingerprints;
import java.lang.foreign.MemorySegment;

/**
 * The 16 bytes a page with which a {@link PageSet} begins: an entry, the checksum of the decoded page, and the position
 * in the base or block. An entry says where the encoded bytes lie (40 bits), their length (15), the link to a base (5)
 * and the encoding (4). The checksum thus covers the table, the patch, the base page and the codec at once.
 */
@SuppressWarnings("EnumOrdinal") // The table goes only to nodes that speak the same version of the protocol.
final class PageTable {
    static final int ROW_BYTES = 16;

    private static final int CHECKSUM = 8;
    private static final int POSITION = 12;
    private static final PageEncoding[] ENCODINGS = PageEncoding.values();

    private final MemorySegment data;

    PageTable(MemorySegment data) {
        this.data = data;
    }

    static long entryOf(long offset, int length, int slot, PageEncoding encoding) {
        return offset << 24 | (long) length << 9 | (long) slot << 4 | encoding.ordinal();
    }

    static long movedTo(long offset, long entry) {
        return offset << 24 | (entry & 0xff_ffff);
    }

    static long offset(long entry) {
        return entry >>> 24;
    }

    static int length(long entry) {
        return (int) (entry >>> 9) & 0x7fff;
    }

    static int slot(long entry) {
        return (int) (entry >>> 4) & 0x1f;
    }

    /** Throws IndexOutOfBoundsException if the entry is damaged. */
    static PageEncoding encoding(long entry) {
        return ENCODINGS[(int) entry & 0xf];
    }

    void set(int page, long entry, int checksum, long position) {
        long at = (long) page * ROW_BYTES;
        data.set(JAVA_LONG, at, entry);
        data.set(JAVA_INT, at + CHECKSUM, checksum);
        data.set(JAVA_INT, at + POSITION, (int) (position / PageFingerprints.STEP));
    }

    long entry(int page) {
        return data.get(JAVA_LONG, (long) page * ROW_BYTES);
    }

    int checksum(int page) {
        return data.get(JAVA_INT, (long) page * ROW_BYTES + CHECKSUM);
    }

    long position(int page) {
        return (long) data.get(JAVA_INT, (long) page * ROW_BYTES + POSITION) * PageFingerprints.STEP;
    }

    boolean isZero(int page) {
        return (entry(page) & 0xf) == PageEncoding.ZERO.ordinal();
    }

    boolean standsAlone(int page) {
        int ordinal = (int) entry(page) & 0xf;
        return ordinal < ENCODINGS.length && !ENCODINGS[ordinal].needsReference();
    }

    PageCounts countKinds(int pages) {
        var byEncoding = new int[ENCODINGS.length];
        for (int page = 0; page < pages; page++) {
            byEncoding[encoding(entry(page)).ordinal()]++;
        }
        return new PageCounts(
                byEncoding[PageEncoding.ZERO.ordinal()],
                byEncoding[PageEncoding.SAME.ordinal()],
                byEncoding[PageEncoding.WORD_PATCH.ordinal()] + byEncoding[PageEncoding.ZSTD_PATCH.ordinal()],
                byEncoding[PageEncoding.ZSTD.ordinal()]
                        + byEncoding[PageEncoding.ZSTD_BLOCK.ordinal()]
                        + byEncoding[PageEncoding.RAW.ordinal()]);
    }
}
