package io.kerf.delta.page;

/** How the bytes of an encoded page are to be read. */
public enum PageEncoding {
    /** All zeros; no bytes. */
    ZERO(false),
    /** The page as it is, because nothing made it smaller. */
    RAW(false),
    /** A zstd frame. */
    ZSTD(false),
    /** One of several pages in a zstd frame, which is smaller than a frame for each. */
    ZSTD_BLOCK(false),
    /** Equal to the reference; no bytes. */
    SAME(true),
    /** Word differences from the reference. */
    WORD_PATCH(true),
    /** A zstd frame with the reference as its dictionary, which also finds content that has moved. */
    ZSTD_PATCH(true);

    private final boolean needsReference;

    PageEncoding(boolean needsReference) {
        this.needsReference = needsReference;
    }

    public boolean needsReference() {
        return needsReference;
    }
}
