package io.kerf.store.local;

import io.kerf.store.s3.S3BlobStore;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.Optional;
import java.util.function.Predicate;

/** The place in S3 where a repository is, or is to be. */
record Bucket(S3BlobStore blobs) {
    /** Marks a store whose catalog is in PostgreSQL. It is a copy of the config, and is written before that. */
    static final String SHARED = "shared";

    Optional<byte[]> find(String name) throws IOException {
        try {
            return Optional.of(blobs.read(name, 0, 4096));
        } catch (NoSuchFileException absent) {
            return Optional.empty();
        }
    }

    boolean has(String name) throws IOException {
        return find(name).isPresent();
    }

    void requireOnly(Predicate<String> harmless) throws IOException {
        if (has(StoreConfig.BLOB)) {
            throw new IOException("there is a repository at " + blobs + " already");
        }
        if (!blobs.holdsOnly(harmless)) {
            throw new IOException(blobs + " holds other objects; name a new or empty prefix");
        }
    }

    /** Runs work that hands the blob store on to its result, and closes the blob store if there is none. */
    <T> T handOver(Opening<T> work) throws IOException {
        try {
            return work.run();
        } catch (IOException | RuntimeException failure) {
            blobs.close();
            throw failure;
        }
    }

    interface Opening<T> {
        T run() throws IOException;
    }
}
