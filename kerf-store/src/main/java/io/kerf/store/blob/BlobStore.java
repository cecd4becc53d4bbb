package io.kerf.store.blob;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;

/** Durable storage for blobs, whose names are relative paths with slashes. Thread-safe. */
public interface BlobStore extends Closeable {
    /** The largest blob, in bytes. */
    int MAX_BLOB = 256 << 20;

    /** Creates or replaces a blob. A crash leaves the old state or the new; on return, the new is durable. */
    void put(String name, byte[] content) throws IOException;

    /** As the other {@code put}, with these parts one after another as the content. */
    default void put(String name, List<byte[]> parts) throws IOException {
        put(name, join(parts));
    }

    static byte[] join(List<byte[]> parts) {
        if (parts.size() == 1) {
            return parts.getFirst();
        }
        ByteBuffer whole = ByteBuffer.allocate(
                Math.toIntExact(parts.stream().mapToLong(part -> part.length).sum()));
        parts.forEach(whole::put);
        return whole.array();
    }

    /**
     * Reads a range, or as much of it as the blob has.
     *
     * @throws java.nio.file.NoSuchFileException if there is no such blob
     */
    byte[] read(String name, long start, int length) throws IOException;

    default byte[] read(String name) throws IOException {
        return read(name, 0, MAX_BLOB);
    }

    /** The sizes of the blobs at any depth in a folder, by their names below it. */
    Map<String, Long> list(String folder) throws IOException;

    /** Durably removes a blob, with anything that an interrupted {@link #put} of it left. It need not exist. */
    void delete(String name) throws IOException;

    /** 32 hexadecimal digits that no blob's name has yet. */
    default String freshName() {
        return Names.random();
    }

    /** Where storage can fill up: holds about this much space back, as far as there is any. Zero frees it. */
    default void reserve(long bytes) throws IOException {}

    /** Whether a request costs as much as a megabyte does, and the space is not this machine's to fill. */
    default boolean isRemote() {
        return false;
    }

    @Override
    default void close() {}
}
