package io.kerf.cli.backup;

import io.kerf.backup.Passwords;
import io.kerf.backup.Repository;
import io.kerf.backup.Workers;
import io.kerf.backup.write.BackupSettings;
import io.kerf.cli.Context;
import io.kerf.keys.Keyring;
import io.kerf.store.Store;
import io.kerf.store.local.StoreConfig;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;

/** Where a repository is. Its text is how messages name it. */
interface Location {
    Pattern ADDRESS = Pattern.compile("[a-zA-Z][a-zA-Z0-9+]*://.*");

    static Location parse(String text, Context context) {
        if (text.strip().toLowerCase(Locale.ROOT).startsWith("kerf://")) {
            return ServerLocation.parse(text, context);
        }
        if (text.strip().toLowerCase(Locale.ROOT).startsWith("s3://")) {
            return BucketLocation.parse(text, context);
        }
        if (ADDRESS.matcher(text).matches()) {
            throw new IllegalArgumentException("'" + text
                    + "' is no kind of address that Kerf knows; name a folder, s3://BUCKET/PREFIX or kerf://HOST:PORT");
        }
        if (text.isBlank()) {
            throw new IllegalArgumentException("the repository's name is empty; name a folder");
        }
        return new FolderLocation(Path.of(text));
    }

    /** Creates the repository, asking for the password only once the place has proved usable. */
    default Keyring create(StoreConfig config, Workers.Task<String> password) throws IOException {
        throw new IOException("only its own server can create a repository at " + this);
    }

    /** Opens the store, which needs no password. */
    Store openStore() throws IOException;

    /** As {@link #openStore}, for a store that may be too damaged for that. */
    default Store openStoreForRepair() throws IOException {
        return openStore();
    }

    /** Joins a store from {@link #openStore} with the keyring that {@link Passwords} gave. */
    default Repository withKeys(Store store, Keyring keyring, Workers workers) throws IOException {
        return Repository.withoutKeyManager(store, keyring, workers);
    }

    /** How to cut files unless the user says otherwise. */
    default String chunker() throws IOException {
        return BackupSettings.DEFAULT_CHUNKER;
    }

    /** The folder, if the repository is on this machine. */
    default Optional<Path> folder() {
        return Optional.empty();
    }
}
