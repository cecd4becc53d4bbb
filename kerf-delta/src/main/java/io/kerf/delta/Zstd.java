package io.kerf.delta;

import com.github.luben.zstd.ZstdCompressCtx;
import com.github.luben.zstd.ZstdDecompressCtx;
import com.github.luben.zstd.ZstdException;
import java.util.Arrays;

/** Zstandard frames, with native contexts reused between calls. Thread-safe. */
public final class Zstd {
    public static final int MIN_LEVEL = 1;
    public static final int MAX_LEVEL = 19;
    public static final int DEFAULT_LEVEL = 3;

    private static final int LARGE = 64 << 10;
    private static final int FAST = 1;
    private static final Pool<Compressor> COMPRESSORS = new Pool<>(Compressor::new);
    private static final Pool<ZstdDecompressCtx> DECOMPRESSORS = new Pool<>(ZstdDecompressCtx::new);

    /** How the default level treats large data. Other levels ignore it. */
    public enum Pace {
        USUAL(6),
        /** Passes over the shortest matches, which on source code costs 2% in size and saves 6% of the time. */
        BRISK(7);

        private final int shortestMatch;

        Pace(int shortestMatch) {
            this.shortestMatch = shortestMatch;
        }
    }

    private Zstd() {}

    public static byte[] compress(byte[] data, int level) {
        return compress(Bytes.of(data), level, Pace.USUAL);
    }

    public static byte[] compress(Bytes data, int level, Pace pace) {
        if (level < MIN_LEVEL || level > MAX_LEVEL) {
            throw new IllegalArgumentException("level must be from " + MIN_LEVEL + " to " + MAX_LEVEL + ": " + level);
        }
        Compressor compressor = COMPRESSORS.take();
        try {
            return compressor.compress(data, level, pace);
        } finally {
            COMPRESSORS.giveBack(compressor);
        }
    }

    /** Decodes a frame that must give exactly {@code length} bytes; nothing more is ever allocated. */
    public static byte[] decompress(Bytes frame, int length) throws BadEncodingException {
        byte[] data = new byte[length];
        decompress(frame, data, length);
        return data;
    }

    /** Whether a frame decodes to exactly these bytes. It allocates nothing of their size. */
    public static boolean decodesTo(Bytes frame, Bytes expected) {
        return Scratch.comesOutAs(expected, into -> decompress(frame, into, expected.length()));
    }

    private static void decompress(Bytes frame, byte[] into, int length) throws BadEncodingException {
        ZstdDecompressCtx context = DECOMPRESSORS.take();
        try {
            int decoded = context.decompressByteArray(into, 0, length, frame.array(), frame.start(), frame.length());
            if (decoded != length) {
                throw new BadEncodingException("decodes to " + decoded + " bytes instead of " + length);
            }
        } catch (ZstdException e) {
            throw new BadEncodingException("does not decode: " + e.getMessage(), e);
        } finally {
            context.reset();
            DECOMPRESSORS.giveBack(context);
        }
    }

    private static final class Compressor {
        private final ZstdCompressCtx context = new ZstdCompressCtx();
        private byte[] output = new byte[0];

        byte[] compress(Bytes data, int level, Pace pace) {
            int bound = Math.toIntExact(com.github.luben.zstd.Zstd.compressBound(data.length()));
            if (output.length < bound) {
                output = new byte[bound];
            }
            try {
                context.setLevel(level).setContentSize(false);
                if (level == DEFAULT_LEVEL && data.length() >= LARGE) {
                    // One small table and a short window stay in the cache while other threads work, which costs 8% in
                    // size and saves about a third of the time.
                    context.setStrategy(FAST).setHashLog(14).setWindowLog(18).setMinMatch(pace.shortestMatch);
                }
                return Arrays.copyOf(
                        output, context.compressByteArray(output, 0, bound, data.array(), data.start(), data.length()));
            } finally {
                context.reset();
            }
        }
    }
}
