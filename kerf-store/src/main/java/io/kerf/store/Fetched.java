package io.kerf.store;

/** The outcome of reading one object. */
public sealed interface Fetched {
    StoredObject orThrow() throws DamagedException;

    /** The object, which matches the ID that was asked for. */
    record Found(StoredObject object) implements Fetched {
        @Override
        public StoredObject orThrow() {
            return object;
        }
    }

    /** Why the object cannot be had. */
    record Failed(String reason) implements Fetched {
        @Override
        public StoredObject orThrow() throws DamagedException {
            throw new DamagedException(reason);
        }
    }
}
