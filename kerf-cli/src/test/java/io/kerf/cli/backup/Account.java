package io.kerf.cli.backup;

import io.kerf.backup.Passwords;
import io.kerf.cli.Cli;
import io.kerf.keys.KeyFile;
import io.kerf.keys.Keyring;
import io.kerf.store.local.FolderRepository;
import io.kerf.store.local.StoreConfig;
import io.kerf.testing.Shell;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.SplittableRandom;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A user's home with a folder to save, for tests to extend. */
abstract class Account {
    static final String PASSWORD = "pässword";

    final Map<String, String> environment = new HashMap<>();

    @TempDir
    Path home;

    Path data;
    Path repository;
    private int restores;

    @BeforeEach
    final void setUp() throws IOException {
        data = Files.createDirectory(home.resolve("data"));
        Files.writeString(data.resolve("note.txt"), "hello\n");
        environment.put("HOME", home.toString());
        useRepository(home.resolve("repository"));
    }

    /** As init does, but with a cheap key, which spares every command the cost of Argon2id. */
    void useRepository(Path folder) throws IOException {
        repository = folder;
        new FolderRepository(folder)
                .create(
                        StoreConfig.fresh(256 << 10, 0),
                        store ->
                                new Passwords(store.as(1), new KeyFile.Cost(8, 1, 1)).add(Keyring.generate(), PASSWORD))
                .close();
        environment.put("KERF_REPO", folder.toString());
        environment.put("KERF_PASSWORD", PASSWORD);
    }

    Cli.Run kerf(Object... arguments) {
        return Cli.run(environment, arguments);
    }

    String backup() throws IOException {
        return kerf("backup", "--json", data).succeeded().json().get("id").asText();
    }

    void writeRandom(String name, int length) throws IOException {
        byte[] bytes = new byte[length];
        new SplittableRandom(name.hashCode()).nextBytes(bytes);
        Files.write(data.resolve(name), bytes);
    }

    void assertRestores(String snapshot) {
        Path target = home.resolve("restored" + ++restores);
        kerf("restore", snapshot, "--target", target).succeeded();
        Shell.run(home, "diff -r \"$1\" \"$2$1\" && rm -r \"$2\"", data, target);
    }
}
