package io.kerf.store.blob;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;

/** Blobs as files. Each is written aside, synced, renamed, and its folder synced. */
public final class FolderBlobStore implements BlobStore {
    private static final String UNFINISHED = ".part";
    private static final String RESERVE = "reserve";

    private final Disk disk;
    private final Set<String> durableFolders = ConcurrentHashMap.newKeySet();

    public FolderBlobStore(Disk disk) {
        this.disk = disk;
    }

    @Override
    public void put(String name, byte[] content) throws IOException {
        put(name, List.of(content));
    }

    @Override
    public void put(String name, List<byte[]> parts) throws IOException {
        createFolder(folderOf(name));
        String aside = name + UNFINISHED;
        try {
            disk.write(aside, parts);
            disk.syncFile(aside);
            disk.rename(aside, name);
        } catch (IOException failure) {
            deleteAfter(failure, aside);
            throw failure;
        }
        disk.syncFolder(folderOf(name));
    }

    @Override
    public byte[] read(String name, long start, int length) throws IOException {
        return disk.read(name, start, length);
    }

    @Override
    public Map<String, Long> list(String folder) throws IOException {
        var blobs = new TreeMap<>(disk.list(folder));
        blobs.keySet().removeIf(name -> name.endsWith(UNFINISHED));
        return blobs;
    }

    @Override
    public void delete(String name) throws IOException {
        disk.delete(name + UNFINISHED);
        disk.delete(name);
        // Even if it was gone already: the deletion may be that of a process that died before its sync.
        createFolder(folderOf(name));
        disk.syncFolder(folderOf(name));
    }

    @Override
    public void reserve(long bytes) throws IOException {
        if (bytes == 0) {
            if (disk.delete(RESERVE)) {
                // Some file systems hand out freed space only after their next commit.
                disk.syncFolder("");
            }
        } else if (disk.size(RESERVE) < bytes * 3 / 4) {
            // Random, so that a compressing file system really gives it room.
            byte[] filler = new byte[Math.toIntExact(bytes)];
            new SplittableRandom().nextBytes(filler);
            disk.write(RESERVE, filler);
        }
    }

    private void createFolder(String folder) throws IOException {
        if (!folder.isEmpty() && !durableFolders.contains(folder)) {
            createFolder(folderOf(folder));
            disk.createFolder(folder);
            disk.syncFolder(folderOf(folder));
            durableFolders.add(folder);
        }
    }

    private void deleteAfter(IOException failure, String file) {
        try {
            disk.delete(file);
        } catch (IOException second) {
            failure.addSuppressed(second);
        }
    }

    private static String folderOf(String name) {
        return name.substring(0, Math.max(0, name.lastIndexOf('/')));
    }
}
