package io.kerf.remote.protocol;

import io.kerf.backup.write.BackupSettings;
import io.kerf.cdc.Chunker;
import io.kerf.cdc.spi.Kernels;
import java.util.Locale;

/** The chunkers that a server may prescribe. Others would let the sizes of chunks give known files away. */
public final class SharedChunker {
    /** Smaller files are joined into chunks, which hides their sizes. */
    private static final int LEAST_MIN = 4096;

    private SharedChunker() {}

    /** Returns the spec, or throws IllegalArgumentException with what is wrong with it. */
    public static String checked(String spec) {
        Chunker chunker =
                Chunker.parse(new BackupSettings(spec, 0, false, false, false, null).chunker(), Kernels.SCALAR);
        if (!chunker.spec().startsWith("kerf:")
                || spec.toLowerCase(Locale.ROOT).contains("key")
                || chunker.minSize() < LEAST_MIN) {
            throw new IllegalArgumentException(
                    "the chunker must be the kerf chunker, with no key of its own and a min of " + LEAST_MIN
                            + " or more");
        }
        return spec;
    }
}
