package io.kerf.backup.read;

import io.kerf.store.ObjectId;
import io.kerf.store.Store;
import io.kerf.store.StoredObject;
import java.io.IOException;
import java.util.List;

/** Somewhere to get one object from. */
public interface ObjectSource {
    /** Throws {@link io.kerf.store.DamagedException} if the object is missing or damaged. */
    StoredObject get(ObjectId id) throws IOException;

    static ObjectSource of(Store store) {
        return id -> store.read(List.of(id)).getFirst().orThrow();
    }
}
