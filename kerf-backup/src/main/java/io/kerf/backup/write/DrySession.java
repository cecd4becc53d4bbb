package io.kerf.backup.write;

import io.kerf.store.Fetched;
import io.kerf.store.ObjectId;
import io.kerf.store.Store;
import io.kerf.store.StoredObject;
import java.io.IOException;
import java.util.Collection;
import java.util.List;
import java.util.Set;

/** Counts what a backup would store, and writes nothing. */
record DrySession(Store store) implements Store.Session {
    @Override
    public Set<ObjectId> retain(Collection<ObjectId> ids) {
        return Set.copyOf(ids);
    }

    @Override
    public long put(List<StoredObject> objects) throws IOException {
        List<Fetched> stored = store.read(objects.stream().map(StoredObject::id).toList());
        long bytes = 0;
        for (int i = 0; i < objects.size(); i++) {
            bytes += stored.get(i) instanceof Fetched.Found ? 0 : objects.get(i).length();
        }
        return bytes;
    }

    @Override
    public void commit(ObjectId root) {
        // A dry run leaves no snapshot.
    }

    @Override
    public void close() {
        // Nothing is held.
    }
}
