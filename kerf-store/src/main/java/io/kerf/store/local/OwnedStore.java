package io.kerf.store.local;

import io.kerf.store.Fetched;
import io.kerf.store.ObjectId;
import io.kerf.store.Store;
import io.kerf.store.Store.CheckReport;
import io.kerf.store.Store.Progress;
import io.kerf.store.Store.PruneReport;
import io.kerf.store.Store.RepairReport;
import io.kerf.store.blob.Names;
import io.kerf.store.catalog.ObjectTable.Place;
import io.kerf.store.catalog.OwnerTable.Root;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** One user's view of a {@link PackStore}. An object that the user does not own looks as if it did not exist. */
final class OwnedStore implements Store {
    private static final int MAX_KEY_FILE = 4096;

    private final PackStore store;
    private final long owner;

    OwnedStore(PackStore store, long owner) {
        this.store = store;
        this.owner = owner;
    }

    @Override
    public String id() {
        return store.config.id();
    }

    @Override
    public int packSize() {
        return store.config.packSize();
    }

    @Override
    public Session begin() throws IOException {
        return new WriteSession(store, owner, Lease.begin(store.catalog, owner));
    }

    @Override
    public List<Fetched> read(List<ObjectId> ids) throws IOException {
        return read(ids, store.reader::readThrough);
    }

    /** As {@link #read(List)}, but only ever from the blob store itself. */
    List<Fetched> readStored(List<ObjectId> ids) throws IOException {
        return read(ids, store.reader::read);
    }

    private interface Reading {
        Map<ObjectId, Fetched> read(Map<ObjectId, Place> places) throws IOException;
    }

    private List<Fetched> read(List<ObjectId> ids, Reading reading) throws IOException {
        var results = new HashMap<ObjectId, Fetched>();
        Map<ObjectId, Place> places = locate(ids);
        while (!places.isEmpty()) {
            results.putAll(reading.read(places));
            List<ObjectId> failed = places.keySet().stream()
                    .filter(id -> results.get(id) instanceof Fetched.Failed)
                    .toList();
            if (!failed.isEmpty()) {
                store.catalog.refresh();
            }
            // A prune may have moved what failed since it was looked up.
            Map<ObjectId, Place> moved = locate(failed);
            moved.entrySet().removeAll(places.entrySet());
            places = moved;
        }
        var inOrder = new ArrayList<Fetched>();
        for (ObjectId id : ids) {
            Fetched result = results.get(id);
            inOrder.add(result != null ? result : new Fetched.Failed("object " + id.brief() + " is missing"));
        }
        return inOrder;
    }

    @Override
    public List<ObjectId> snapshots() throws IOException {
        return store.catalog.read(tables -> {
            tables.state().requireReadable();
            return tables.owners().rootsOf(owner);
        });
    }

    @Override
    public List<ObjectId> damagedSnapshots() throws IOException {
        return store.catalog.read(tables -> tables.owners().damagedRoots()).stream()
                .filter(root -> root.owner() == owner)
                .map(Root::id)
                .toList();
    }

    @Override
    public void forget(Collection<ObjectId> snapshots) throws IOException {
        try {
            removeRoots(snapshots);
        } catch (IOException perhapsFull) {
            store.blobs.reserve(0);
            try {
                removeRoots(snapshots);
            } finally {
                store.restoreReserve();
            }
        }
    }

    @Override
    public Map<String, byte[]> keyFiles() throws IOException {
        var files = new TreeMap<String, byte[]>();
        for (String name : store.blobs.list(keyFolder()).keySet()) {
            try {
                if (isKeyName(name)) {
                    files.put(name, store.blobs.read(keyBlob(name), 0, MAX_KEY_FILE));
                }
            } catch (NoSuchFileException justRemoved) {
                // Then it is no longer one of them.
            }
        }
        return files;
    }

    @Override
    public void putKeyFile(String name, byte[] content) throws IOException {
        if (content.length > MAX_KEY_FILE || keyFiles().containsKey(name)) {
            throw new IOException("a key file must have a new name and at most " + MAX_KEY_FILE + " bytes");
        }
        store.blobs.put(keyBlob(name), content);
    }

    @Override
    public void deleteKeyFile(String name, String kept) throws IOException {
        // The transaction changes nothing; it makes removals take turns.
        store.catalog.change(_ -> {
            if (name.equals(kept) || !keyFiles().containsKey(kept)) {
                throw new IOException("key " + name + " stays, since no other key is known to open the repository");
            }
            store.blobs.delete(keyBlob(name));
        });
    }

    @Override
    public long usedBytes() throws IOException {
        return store.catalog.read(tables -> tables.owners().ownedBytes(owner));
    }

    @Override
    public CheckReport check(double shareToRead, Progress progress) throws IOException {
        return new Checker(store, owner).run(shareToRead, progress);
    }

    @Override
    public PruneReport prune(Progress progress) throws IOException {
        return new Pruner(store, owner, progress).run();
    }

    @Override
    public RepairReport repair(Progress progress) throws IOException {
        return new Repairer(store, owner, progress).run();
    }

    @Override
    public void close() throws IOException {
        store.close();
    }

    private Map<ObjectId, Place> locate(List<ObjectId> ids) throws IOException {
        if (ids.isEmpty()) {
            return new HashMap<>();
        }
        return store.catalog.read(tables -> tables.objects().placesOwned(owner, ids));
    }

    private void removeRoots(Collection<ObjectId> snapshots) throws IOException {
        store.catalog.change(tables -> {
            tables.state().requireWritable();
            for (ObjectId id : snapshots) {
                tables.owners().removeRoot(owner, id);
                store.markers.delete(new Root(owner, id));
            }
        });
    }

    private String keyFolder() {
        return "keys/" + owner;
    }

    private String keyBlob(String name) throws IOException {
        if (!isKeyName(name)) {
            throw new IOException("a key file's name is up to 64 hexadecimal digits");
        }
        return keyFolder() + "/" + name;
    }

    private static boolean isKeyName(String name) {
        return name.length() <= 64 && Names.isHex(name);
    }
}
