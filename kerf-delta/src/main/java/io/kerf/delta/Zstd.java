package io.kerf.delta;

import com.github.luben.zstd.ZstdCompressCtx;
import com.github.luben.zstd.ZstdDecompressCtx;
import com.github.luben.zstd.ZstdDictContentType;
import com.github.luben.zstd.ZstdException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Zstandard frames, with native contexts reused between calls. Thread-safe. */
public final class Zstd {
    public static final int MIN_LEVEL = 1;
    public static final int MAX_LEVEL = 19;
    public static final int DEFAULT_LEVEL = 3;

    private static final int LARGE = 64 << 10;
    private static final Pool<Compressor> COMPRESSORS = new Pool<>(Compressor::new);
    private static final Pool<Decompressor> DECOMPRESSORS = new Pool<>(Decompressor::new);

    private Zstd() {}

    public static byte[] compress(byte[] data, int level) {
        return compress(data, level, null);
    }

    /** Decodes a frame that must give exactly {@code length} bytes; nothing more is ever allocated. */
    public static byte[] decompress(byte[] frame, int offset, int frameLength, int length) throws BadEncodingException {
        return decompress(frame, offset, frameLength, length, null);
    }

    /** Whether a frame decodes to exactly these bytes. It allocates nothing of their size. */
    public static boolean decodesTo(byte[] frame, byte[] expected) {
        return decodesTo(frame, 0, expected, null);
    }

    static boolean decodesTo(byte[] frame, int offset, byte[] expected, byte @Nullable [] dictionary) {
        Decompressor decompressor = DECOMPRESSORS.take();
        try {
            byte[] decoded = decompressor.scratch(expected.length);
            decompressor.decompress(frame, offset, frame.length - offset, decoded, expected.length, dictionary);
            return Arrays.equals(decoded, 0, expected.length, expected, 0, expected.length);
        } catch (BadEncodingException wrong) {
            return false;
        } finally {
            DECOMPRESSORS.giveBack(decompressor);
        }
    }

    static byte[] compress(byte[] data, int level, byte @Nullable [] dictionary) {
        if (level < MIN_LEVEL || level > MAX_LEVEL) {
            throw new IllegalArgumentException("level must be from " + MIN_LEVEL + " to " + MAX_LEVEL + ": " + level);
        }
        Compressor compressor = COMPRESSORS.take();
        try {
            return compressor.compress(data, level, dictionary);
        } finally {
            COMPRESSORS.giveBack(compressor);
        }
    }

    static byte[] decompress(byte[] frame, int offset, int frameLength, int length, byte @Nullable [] dictionary)
            throws BadEncodingException {
        byte[] data = new byte[length];
        Decompressor decompressor = DECOMPRESSORS.take();
        try {
            decompressor.decompress(frame, offset, frameLength, data, length, dictionary);
            return data;
        } finally {
            DECOMPRESSORS.giveBack(decompressor);
        }
    }

    private static final class Decompressor {
        private final ZstdDecompressCtx context = new ZstdDecompressCtx();
        private byte[] scratch = new byte[0];

        byte[] scratch(int length) {
            if (scratch.length < length) {
                scratch = new byte[length];
            }
            return scratch;
        }

        void decompress(
                byte[] frame, int offset, int frameLength, byte[] into, int length, byte @Nullable [] dictionary)
                throws BadEncodingException {
            try {
                if (dictionary != null) {
                    context.loadDict(dictionary, ZstdDictContentType.RAW_CONTENT);
                }
                int decoded = context.decompressByteArray(into, 0, length, frame, offset, frameLength);
                if (decoded != length) {
                    throw new BadEncodingException("decodes to " + decoded + " bytes instead of " + length);
                }
            } catch (ZstdException e) {
                throw new BadEncodingException("does not decode: " + e.getMessage(), e);
            } finally {
                context.reset();
            }
        }
    }

    private static final class Compressor {
        private final ZstdCompressCtx context = new ZstdCompressCtx();
        private byte[] output = new byte[0];

        byte[] compress(byte[] data, int level, byte @Nullable [] dictionary) {
            int bound = Math.toIntExact(com.github.luben.zstd.Zstd.compressBound(data.length));
            if (output.length < bound) {
                output = new byte[bound];
            }
            try {
                context.setLevel(level).setContentSize(false);
                if (dictionary == null && level == DEFAULT_LEVEL && data.length >= LARGE) {
                    // Smaller tables stay in the cache while other threads work, which costs 3% in size and saves a
                    // fifth of the time.
                    context.setHashLog(15).setChainLog(14).setMinMatch(6);
                }
                if (dictionary != null) {
                    // The window must reach from the end of the data back to the start of the dictionary.
                    int reach = 64 - Long.numberOfLeadingZeros((long) dictionary.length + data.length);
                    context.setWindowLog(Math.max(reach, 10)).loadDict(dictionary, ZstdDictContentType.RAW_CONTENT);
                }
                return Arrays.copyOf(output, context.compressByteArray(output, 0, bound, data, 0, data.length));
            } finally {
                context.reset();
            }
        }
    }
}
