package io.kerf.backup.simulation;

import io.kerf.store.blob.BlobStore;
import io.kerf.store.blob.Disk;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * A disk that promises no more than POSIX does. At a power loss, unsynced content is torn or lost, and each unsynced
 * change to a folder survives or not on its own.
 */
final class FaultyDisk implements Disk {
    private static final class Inode {
        byte[] cached = new byte[0];
        byte[] durable = new byte[0];
    }

    /** Names that change together; a null inode removes its name. */
    private record Change(String folder, Map<String, Inode> names) {}

    private static final Inode FOLDER = new Inode();

    private final Fate fate;
    private final Mutation mutation;
    private final Map<String, Inode> durable = new HashMap<>();
    private final List<Change> unsynced = new ArrayList<>();
    private final List<Inode> dirty = new ArrayList<>();
    private Map<String, Inode> visible = new HashMap<>();

    FaultyDisk(Fate fate, Mutation mutation) {
        this.fate = fate;
        this.mutation = mutation;
    }

    void losePower() {
        for (Change change : unsynced) {
            if (fate.random.nextBoolean()) {
                apply(change, durable);
            }
        }
        for (Inode inode : dirty) {
            byte[] kept = Arrays.copyOf(inode.cached, fate.random.nextInt(inode.cached.length + 1));
            inode.durable = fate.random.nextBoolean() ? kept : Arrays.copyOf(kept, inode.cached.length);
            inode.cached = inode.durable;
        }
        unsynced.clear();
        dirty.clear();
        while (durable.keySet().removeIf(name -> !folderOf(name).isEmpty() && !durable.containsKey(folderOf(name)))) {
            // What lay in a lost folder is lost with it.
        }
        visible = new HashMap<>(durable);
    }

    @Override
    public void write(String file, List<byte[]> parts) throws IOException {
        byte[] content = BlobStore.join(parts);
        fate.step(true);
        if (!visible.containsKey(file)) {
            change(file, new Inode(), null);
        }
        Inode inode = visible.get(file);
        dirty.add(inode);
        inode.cached = Arrays.copyOf(content, content.length / 2);
        fate.step(true);
        inode.cached = content.clone();
    }

    @Override
    public void syncFile(String file) throws IOException {
        fate.step(false);
        Inode inode = find(file);
        if (mutation != Mutation.NO_FILE_SYNC) {
            inode.durable = inode.cached;
            dirty.removeIf(inode::equals);
        }
    }

    @Override
    public void syncFolder(String folder) throws IOException {
        fate.step(false);
        if (mutation != Mutation.NO_FOLDER_SYNC) {
            unsynced.stream().filter(change -> change.folder.equals(folder)).forEach(change -> apply(change, durable));
            unsynced.removeIf(change -> change.folder.equals(folder));
        }
    }

    @Override
    public void createFolder(String folder) throws IOException {
        fate.step(!visible.containsKey(folder));
        if (!visible.containsKey(folder)) {
            change(folder, FOLDER, null);
        }
    }

    @Override
    public void rename(String from, String to) throws IOException {
        fate.step(false);
        change(to, find(from), from);
    }

    @Override
    public boolean delete(String file) throws IOException {
        fate.step(false);
        boolean existed = visible.containsKey(file);
        if (existed) {
            change(file, null, null);
        }
        return existed;
    }

    @Override
    public byte[] read(String file, long start, int length) throws IOException {
        fate.step(false);
        byte[] bytes = find(file).cached;
        return Arrays.copyOfRange(
                bytes, (int) Math.min(start, bytes.length), (int) Math.min(start + length, bytes.length));
    }

    @Override
    public long size(String file) {
        return visible.containsKey(file) ? visible.get(file).cached.length : 0;
    }

    @Override
    public Map<String, Long> list(String folder) throws IOException {
        fate.step(false);
        var sizes = new TreeMap<String, Long>();
        visible.forEach((name, inode) -> {
            if (inode != FOLDER && name.startsWith(folder + "/")) {
                sizes.put(name.substring(folder.length() + 1), (long) inode.cached.length);
            }
        });
        return sizes;
    }

    private void change(String name, Inode inode, String removed) throws NoSuchFileException {
        if (!folderOf(name).isEmpty()) {
            find(folderOf(name));
        }
        var change = new Change(folderOf(name), new HashMap<>());
        change.names.put(name, inode);
        if (removed != null) {
            change.names.put(removed, null);
        }
        unsynced.add(change);
        apply(change, visible);
    }

    private Inode find(String name) throws NoSuchFileException {
        if (!visible.containsKey(name)) {
            throw new NoSuchFileException(name);
        }
        return visible.get(name);
    }

    private static void apply(Change change, Map<String, Inode> names) {
        change.names.forEach((name, inode) -> names.compute(name, (_, _) -> inode));
    }

    private static String folderOf(String name) {
        return name.substring(0, Math.max(0, name.lastIndexOf('/')));
    }
}
