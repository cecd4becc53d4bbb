package io.kerf.delta.page;

import com.github.luben.zstd.ZstdCompressCtx;
import com.github.luben.zstd.ZstdDecompressCtx;
import com.github.luben.zstd.ZstdDictContentType;
import com.github.luben.zstd.ZstdException;
import java.util.Arrays;
import java.util.zip.DataFormatException;

/** Encodes and decodes pages. It owns buffers and native contexts, so one thread uses it at a time. */
public final class PageCodec implements AutoCloseable {
    /** The most pages in one block. Larger blocks compress better, but reading one page takes longer. */
    public static final int BLOCK_PAGES = 4;

    /** The most by which a block exceeds its pages. */
    public static final int BLOCK_OVERHEAD = 16;

    /** The size of the buffer that decoding reads from. */
    public static final int BUFFER_BYTES = Math.max(WordPatch.MAX_BYTES, (BLOCK_PAGES + 1) * Pages.SIZE);

    private static final int LEVEL = 1;

    private static final byte[] EMPTY = {};

    private final ZstdCompressCtx compressor = newCompressor();
    private final ZstdCompressCtx patcher = newCompressor();
    private final ZstdDecompressCtx decompressor = new ZstdDecompressCtx().setMagicless(true);
    private final ZstdDecompressCtx unpatcher = new ZstdDecompressCtx().setMagicless(true);
    private final byte[] out = new byte[BUFFER_BYTES];

    /** Encodes a page by itself. */
    public EncodedPage compress(byte[] page) {
        if (Pages.isZero(page)) {
            return new EncodedPage(PageEncoding.ZERO, EMPTY);
        }
        int length = compressor.compressByteArray(out, 0, out.length, page, 0, Pages.SIZE);
        return length < Pages.SIZE
                ? result(PageEncoding.ZSTD, length)
                : new EncodedPage(PageEncoding.RAW, page.clone());
    }

    /** Compresses the first {@code count} pages of {@code pages} together. */
    public EncodedPage compressBlock(byte[] pages, int count) {
        return result(
                PageEncoding.ZSTD_BLOCK,
                compressor.compressByteArray(out, 0, out.length, pages, 0, count * Pages.SIZE));
    }

    /** Decodes a whole block into {@code pages}. */
    public void decodeBlock(byte[] buffer, int length, byte[] pages) throws DataFormatException {
        try {
            decompressor.decompressByteArray(pages, 0, pages.length, buffer, 0, length);
        } catch (ZstdException | IndexOutOfBoundsException e) {
            throw new DataFormatException("a block is malformed: " + e.getMessage());
        }
    }

    /** The quick patch, for a reference whose content lies at the same offsets. */
    public EncodedPage wordPatch(byte[] page, byte[] reference) {
        int length = WordPatch.encode(page, reference, out);
        return result(length == 0 ? PageEncoding.SAME : PageEncoding.WORD_PATCH, length);
    }

    /** The slower patch, which also finds content that has moved. */
    public EncodedPage zstdPatch(byte[] page, byte[] reference) {
        patcher.loadDict(reference, ZstdDictContentType.RAW_CONTENT);
        return result(PageEncoding.ZSTD_PATCH, patcher.compressByteArray(out, 0, out.length, page, 0, Pages.SIZE));
    }

    /**
     * Decodes into {@code page}, which must hold the reference if the encoding needs one. Damage that still decodes is
     * left to the caller's checksum.
     *
     * @param buffer {@link #BUFFER_BYTES} bytes, of which the first {@code length} are the encoded page
     */
    public void decode(PageEncoding encoding, byte[] buffer, int length, byte[] page) throws DataFormatException {
        try {
            switch (encoding) {
                case ZERO -> Arrays.fill(page, (byte) 0);
                case RAW -> System.arraycopy(buffer, 0, page, 0, Pages.SIZE);
                case ZSTD -> decompress(decompressor, buffer, length, page);
                case ZSTD_BLOCK -> throw new DataFormatException("a block is not a single page");
                case SAME -> {}
                case WORD_PATCH -> WordPatch.apply(buffer, length, page);
                case ZSTD_PATCH ->
                    decompress(unpatcher.loadDict(page, ZstdDictContentType.RAW_CONTENT), buffer, length, page);
            }
        } catch (ZstdException | IndexOutOfBoundsException e) {
            throw new DataFormatException("a " + encoding + " page is malformed: " + e.getMessage());
        }
    }

    @Override
    public void close() {
        compressor.close();
        patcher.close();
        decompressor.close();
        unpatcher.close();
    }

    private static void decompress(ZstdDecompressCtx context, byte[] buffer, int length, byte[] page)
            throws DataFormatException {
        if (context.decompressByteArray(page, 0, Pages.SIZE, buffer, 0, length) != Pages.SIZE) {
            throw new DataFormatException("a compressed page is too short");
        }
    }

    private EncodedPage result(PageEncoding encoding, int length) {
        return new EncodedPage(encoding, Arrays.copyOf(out, length));
    }

    private static ZstdCompressCtx newCompressor() {
        return new ZstdCompressCtx().setLevel(LEVEL).setMagicless(true).setContentSize(false);
    }
}
