package io.kerf.cli.backup;

import io.kerf.backup.Passwords;
import io.kerf.backup.Workers;
import io.kerf.keys.Keyring;
import io.kerf.store.Store;
import io.kerf.store.local.FolderRepository;
import io.kerf.store.local.PackStore;
import io.kerf.store.local.StoreConfig;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;

/** A repository in a folder of this machine. */
record FolderLocation(Path path) implements Location {
    boolean exists() {
        return new FolderRepository(path).exists();
    }

    @Override
    public Keyring create(StoreConfig config, Workers.Task<String> password) throws IOException {
        var repository = new FolderRepository(path);
        repository.requireUnused();
        String chosen = password.run();
        Keyring keyring = Keyring.generate();
        repository
                .create(config, store -> new Passwords(store.as(PackStore.SOLE_OWNER)).add(keyring, chosen))
                .close();
        return keyring;
    }

    @Override
    public Store openStore() throws IOException {
        return new FolderRepository(path).open().as(PackStore.SOLE_OWNER);
    }

    @Override
    public Store openStoreForRepair() throws IOException {
        return new FolderRepository(path).openForRepair().as(PackStore.SOLE_OWNER);
    }

    @Override
    public Optional<Path> folder() {
        return Optional.of(path);
    }

    @Override
    public String toString() {
        return path.toString();
    }
}
