package io.kerf.backup;

import io.kerf.backup.format.Metadata;
import io.kerf.keys.ChunkKeys;
import io.kerf.keys.KeySource;
import io.kerf.keys.Keyring;
import io.kerf.keys.Secret;
import io.kerf.store.Store;
import java.io.Closeable;
import java.io.IOException;

/** A store with the keys to use it. Closing it closes the store. */
public record Repository(Store store, Keyring keyring, KeySource keySource, Workers workers) implements Closeable {
    /** For a repository whose keyring holds the key source's secret. */
    public static Repository withoutKeyManager(Store store, Keyring keyring, Workers workers) throws IOException {
        Secret secret = keyring.keySource();
        if (secret == null) {
            throw new IOException("this repository belongs to a server; reach it through its kerf:// address");
        }
        return new Repository(store, keyring, KeySource.holding(secret), workers);
    }

    public Metadata metadata() {
        return new Metadata(keyring.user().derive("metadata"));
    }

    public ChunkKeys chunkKeys(boolean isPrivate) {
        return isPrivate ? ChunkKeys.privateTo(keyring.user()) : new ChunkKeys(keyring.domain(), keySource);
    }

    @Override
    public void close() throws IOException {
        store.close();
    }
}
