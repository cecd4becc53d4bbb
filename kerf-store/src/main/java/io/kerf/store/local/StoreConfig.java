package io.kerf.store.local;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.store.DamagedException;
import io.kerf.store.blob.BlobStore;
import io.kerf.store.blob.Names;
import io.kerf.store.pack.Parity;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.NoSuchFileException;
import java.util.Properties;

/**
 * The settings that are fixed when a repository is created.
 *
 * @param id 32 hexadecimal digits
 * @param parityPercent 0 for none
 */
public record StoreConfig(String id, int packSize, int parityPercent) {
    public static final String BLOB = "config";
    public static final int FORMAT = 1;
    public static final int DEFAULT_PACK_SIZE = 8 << 20;
    public static final int MIN_PACK_SIZE = 4 << 10;
    public static final int MAX_PACK_SIZE = 64 << 20;

    /** Every later format has this blob, so that it is known for one even when its config is lost. */
    private static final String UPGRADED = "upgraded";

    public StoreConfig {
        if (!Names.isRandomName(id)) {
            throw new IllegalArgumentException("the id must be 32 hexadecimal digits");
        }
        if (packSize < MIN_PACK_SIZE || packSize > MAX_PACK_SIZE) {
            throw new IllegalArgumentException("the pack size must be from 4 KiB to 64 MiB");
        }
        if (parityPercent < 0 || parityPercent > Parity.MAX_PERCENT) {
            throw new IllegalArgumentException("parity must be from 0% to " + Parity.MAX_PERCENT + "%");
        }
    }

    /** The settings of a new repository. */
    public static StoreConfig fresh(int packSize, int parityPercent) {
        return new StoreConfig(Names.random(), packSize, parityPercent);
    }

    static StoreConfig read(BlobStore blobs) throws IOException {
        return parse(blobs.read(BLOB, 0, 4096));
    }

    /** For a repository whose config cannot say. Repair would take a later format's files for damage. */
    static void requireOwnFormat(BlobStore blobs) throws IOException {
        try {
            blobs.read(UPGRADED, 0, 1);
        } catch (NoSuchFileException ours) {
            return;
        }
        throw new IOException("the repository has a later format than this Kerf reads; upgrade Kerf");
    }

    public static StoreConfig parse(byte[] blob) throws IOException {
        try {
            var values = new Properties();
            values.load(new StringReader(new String(blob, UTF_8)));
            int format = number(values, "kerf-format");
            if (format > FORMAT) {
                throw new IOException("the repository has format " + format + ", and this Kerf reads up to " + FORMAT
                        + "; upgrade Kerf");
            }
            if (format < 1) {
                throw new IllegalArgumentException("formats count from 1");
            }
            return new StoreConfig(values.getProperty("id", ""), number(values, "pack-size"), number(values, "parity"));
        } catch (IllegalArgumentException e) {
            throw new DamagedException("the repository's config file is damaged; 'kerf repair' writes a new one", e);
        }
    }

    public byte[] toBytes() {
        return ("kerf-format=" + FORMAT + "\nid=" + id + "\npack-size=" + packSize + "\nparity=" + parityPercent + "\n")
                .getBytes(UTF_8);
    }

    private static int number(Properties values, String name) {
        return Integer.parseInt(values.getProperty(name, "").strip());
    }
}
