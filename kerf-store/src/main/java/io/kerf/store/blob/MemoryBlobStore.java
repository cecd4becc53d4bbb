package io.kerf.store.blob;

import java.nio.file.NoSuchFileException;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;

/** Blobs that last as long as this object. */
public final class MemoryBlobStore implements BlobStore {
    private final Map<String, byte[]> blobs = new ConcurrentHashMap<>();

    @Override
    public void put(String name, byte[] content) {
        blobs.put(name, content.clone());
    }

    @Override
    public byte[] read(String name, long start, int length) throws NoSuchFileException {
        byte[] blob = blobs.get(name);
        if (blob == null) {
            throw new NoSuchFileException(name);
        }
        return Arrays.copyOfRange(
                blob, (int) Math.min(start, blob.length), (int) Math.min(start + length, blob.length));
    }

    @Override
    public Map<String, Long> list(String folder) {
        var sizes = new TreeMap<String, Long>();
        blobs.forEach((name, blob) -> {
            if (name.startsWith(folder + "/")) {
                sizes.put(name.substring(folder.length() + 1), (long) blob.length);
            }
        });
        return sizes;
    }

    @Override
    public void delete(String name) {
        blobs.remove(name);
    }
}
