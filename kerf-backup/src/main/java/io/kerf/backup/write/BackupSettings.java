package io.kerf.backup.write;

import io.kerf.backup.format.ChunkRef;
import io.kerf.cdc.Chunker;
import io.kerf.cdc.spi.Kernels;
import io.kerf.delta.Zstd;
import io.kerf.keys.Secret;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * How a backup stores its data. None of it is needed to read the result.
 *
 * @param chunker a chunker's spec; the kerf profile gets the domain's key unless it names one
 * @param compression the Zstandard level, or 0 for none
 * @param reread whether to read even files that look unchanged
 * @param cache the folder for hints; with null, they last only for this backup
 */
public record BackupSettings(
        String chunker,
        int compression,
        boolean patches,
        boolean reread,
        boolean dryRun,
        @Nullable Path cache) {
    public static final String DEFAULT_CHUNKER = "kerf:min=131072,avg=524288,max=2097152";

    public BackupSettings {
        if (compression < 0 || compression > Zstd.MAX_LEVEL) {
            throw new IllegalArgumentException(
                    "compression is from 0 (none) to " + Zstd.MAX_LEVEL + ", not " + compression);
        }
        if (Chunker.parse(chunker, Kernels.SCALAR).lookahead() > ChunkRef.MAX_LENGTH) {
            throw new IllegalArgumentException("a backup's chunks are at most 8 MiB; lower the chunker's max");
        }
    }

    /** Keyed, so that the store cannot recognise a known file by the sizes of its chunks. */
    Chunker keyedChunker(Secret domain) {
        Chunker plain = Chunker.parse(chunker);
        if (!plain.spec().startsWith("kerf:") || chunker.contains("key")) {
            return plain;
        }
        String key = "key=" + Long.toUnsignedString(domain.deriveLong("chunker"));
        return Chunker.parse(chunker + (chunker.contains(":") ? "," : ":") + key);
    }
}
