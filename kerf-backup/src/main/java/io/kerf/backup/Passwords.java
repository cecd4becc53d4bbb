package io.kerf.backup;

import io.kerf.keys.KeyFile;
import io.kerf.keys.Keyring;
import io.kerf.keys.Secret;
import io.kerf.store.Store;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The key files of a repository: one for each password that opens it. */
public final class Passwords {
    /** Each costs a password attempt its own run of Argon2id. */
    public static final int MAX_KEYS = 32;

    /** A keyring, and the name of the key file that gave it. */
    public record Unlocked(String keyName, Keyring keyring) {}

    /** A key file, which is null if it is of a later version or damaged beyond use. */
    public record Key(String name, @Nullable KeyFile file, boolean isOfLaterVersion) {}

    private final Store store;
    private final KeyFile.Cost cost;

    public Passwords(Store store) {
        this(store, KeyFile.Cost.DEFAULT);
    }

    public Passwords(Store store, KeyFile.Cost cost) {
        this.store = store;
        this.cost = cost;
    }

    public List<Key> list() throws IOException {
        var keys = new ArrayList<Key>();
        for (Map.Entry<String, byte[]> stored : store.keyFiles().entrySet()) {
            try {
                keys.add(new Key(stored.getKey(), KeyFile.parse(stored.getValue()), false));
            } catch (IOException unusable) {
                keys.add(new Key(stored.getKey(), null, KeyFile.isOfLaterVersion(stored.getValue())));
            }
        }
        return keys;
    }

    public Unlocked unlock(String password) throws IOException {
        List<Key> keys = list();
        for (Key key : keys.subList(0, Math.min(keys.size(), 2 * MAX_KEYS))) {
            Optional<Keyring> keyring = key.file == null ? Optional.empty() : key.file.unlock(password);
            if (keyring.isPresent()) {
                return new Unlocked(key.name, keyring.get());
            }
        }
        if (keys.stream().anyMatch(Key::isOfLaterVersion)) {
            throw new WrongPasswordException(
                    "wrong password, or its key is the one made by a newer Kerf; upgrade Kerf");
        }
        long usable = keys.stream().filter(key -> key.file != null).count();
        if (usable == 0) {
            throw new IOException(
                    "the repository's key files are missing or damaged; put back a copy of its keys folder");
        }
        throw new WrongPasswordException(
                "wrong password" + (usable < keys.size() ? ", or its key file is the damaged one" : "")
                        + "; check --password-file, KERF_PASSWORD_FILE, KERF_PASSWORD, and any password that Kerf generated in ~/.config/kerf");
    }

    /** Adds a password, reads its key file back to prove that it opens, and returns the file's name. */
    public String add(Keyring keyring, String password) throws IOException {
        if (store.keyFiles().size() >= MAX_KEYS) {
            throw new IOException("a repository has at most " + MAX_KEYS + " keys; remove one first");
        }
        String name = HexFormat.of().formatHex(Secret.random().toBytes(), 0, 8);
        store.putKeyFile(
                name, KeyFile.create(keyring, password, cost, Instant.now()).toBytes());
        for (Key key : list()) {
            if (key.name.equals(name)
                    && key.file != null
                    && key.file.unlock(password).equals(Optional.of(keyring))) {
                return name;
            }
        }
        throw new IOException("the new key did not open when it was read back, so no other key was touched");
    }

    /** Replaces the key in use and any other for the same keyring and old password, and returns the new one's name. */
    public String change(Unlocked current, String old, String password) throws IOException {
        List<Key> before = list();
        String name = add(current.keyring, password);
        for (Key key : before) {
            if (!key.name.equals(current.keyName)
                    && key.file != null
                    && key.file.unlock(old).equals(Optional.of(current.keyring))) {
                store.deleteKeyFile(key.name, name);
            }
        }
        store.deleteKeyFile(current.keyName, name);
        return name;
    }

    /** Removes another key than the one in use, which has just proven that it opens. Returns the key's name. */
    public String remove(Unlocked current, String prefix) throws IOException {
        String name = Prefixes.only(prefix, store.keyFiles().keySet(), "key", "kerf key list");
        if (name.equals(current.keyName)) {
            throw new IOException("key " + name + " is the one in use; remove it with another key's password");
        }
        store.deleteKeyFile(name, current.keyName);
        return name;
    }
}
