package io.kerf.backup;

import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.backup.format.Label;
import io.kerf.backup.format.Snapshot;
import io.kerf.backup.restore.Restore;
import io.kerf.backup.scan.FileSource;
import io.kerf.backup.scan.Filter;
import io.kerf.backup.scan.Selection;
import io.kerf.backup.write.Backup;
import io.kerf.backup.write.BackupSettings;
import io.kerf.backup.write.Source;
import io.kerf.delta.Zstd;
import io.kerf.keys.Keyring;
import io.kerf.keys.Secret;
import io.kerf.posix.BytePath;
import io.kerf.posix.FileSystem;
import io.kerf.store.local.FolderRepository;
import io.kerf.store.local.StoreConfig;
import io.kerf.testing.Shell;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A real repository and a source folder, for tests to extend. */
abstract class Workbench implements Listener {
    static final Restore.Settings EVERYTHING = new Restore.Settings(Patterns.NONE, false, false, List.of());

    final List<String> notes = new CopyOnWriteArrayList<>();
    final List<String> problems = new CopyOnWriteArrayList<>();
    /** Fixed, since the keys decide where chunks end. */
    final Keyring keyring = new Keyring(Secret.of(random(1, 32)), Secret.of(random(2, 32)), Secret.of(random(3, 32)));

    @TempDir
    Path top;

    Path source;
    Path folder;
    Repository repository;
    BackupSettings settings;
    FileSystem fileSystem = FileSystem.local();
    Filter filter = new Filter(Patterns.NONE, false, List.of());
    private int restores;

    @BeforeEach
    final void setUp() throws IOException {
        source = Files.createDirectory(top.resolve("source"));
        Files.createSymbolicLink(top.resolve("anchor"), Files.createDirectory(source.resolve(".anchor")));
        settings = new BackupSettings(
                BackupSettings.DEFAULT_CHUNKER, Zstd.DEFAULT_LEVEL, true, false, false, top.resolve("cache"));
        folder = top.resolve("repository");
        repository = create(folder, keyring, 0);
    }

    @AfterEach
    final void tearDown() throws IOException {
        repository.close();
        // Java cannot delete the awkward names and depths that some tests make.
        Shell.run(top, "chmod -R u+rwX . && rm -rf ./*");
    }

    @Override
    public void note(String message) {
        notes.add(message);
    }

    @Override
    public void problem(BytePath path, String reason) {
        problems.add(path + ": " + reason);
    }

    static Repository create(Path folder, Keyring keyring, int parity) throws IOException {
        var store = new FolderRepository(folder).create(StoreConfig.fresh(1 << 20, parity), _ -> {});
        return Repository.withoutKeyManager(store.as(1), keyring, Workers.onAllCores());
    }

    /** Saves the content of the source folder at the top of a snapshot, as "kerf backup ." does. */
    Backup.Result backup() throws IOException {
        // A path that ends in ".." is stored as the top, and this one climbs back from a link into the source.
        return backup(top + "/anchor/..");
    }

    Backup.Result backup(String... paths) throws IOException {
        List<BytePath> typed = Arrays.stream(paths).map(BytePath::of).toList();
        return backup(new FileSource(new Selection(fileSystem, typed), filter, this));
    }

    Backup.Result backup(Source from) throws IOException {
        var label = new Label(Instant.now(), "host", "user", from.subject(), List.of(), false, null);
        return new Backup(repository, settings, this).run(from, label);
    }

    Path restore(Snapshot snapshot) throws IOException {
        Path target = top.resolve("restored" + ++restores);
        restore(snapshot, target, EVERYTHING);
        return target;
    }

    Restore.Result restore(Snapshot snapshot, Path target, Restore.Settings how) throws IOException {
        return new Restore(repository, how, this).run(snapshot, fileSystem, BytePath.of(target.toString()));
    }

    void assertRestores(Snapshot snapshot, Path expected) throws IOException {
        problems.clear();
        Path restored = restore(snapshot);
        assertThat(problems).isEmpty();
        assertThat(Shell.run(top, "diff -r --no-dereference \"$1\" \"$2\" 2>&1 || true", expected, restored))
                .isEmpty();
    }

    /** Lets the files' change times fall far enough behind for the next backup to vouch for them. */
    static void settle() throws InterruptedException {
        Thread.sleep(80);
    }

    Path write(String name, byte[] content) throws IOException {
        Path file = source.resolve(name);
        Files.createDirectories(file.getParent());
        return Files.write(file, content);
    }

    void deleteCache() {
        Shell.run(top, "rm -rf cache");
    }

    List<Path> packs() throws IOException {
        try (Stream<Path> packs = Files.list(folder.resolve("packs"))) {
            return packs.sorted().toList();
        }
    }

    static void flip(Path file, long position) throws IOException {
        try (var open = new RandomAccessFile(file.toFile(), "rw")) {
            open.seek(position);
            int old = open.read();
            open.seek(position);
            open.write(old ^ 1);
        }
    }

    static byte[] random(long seed, int length) {
        byte[] bytes = new byte[length];
        new Random(seed).nextBytes(bytes);
        return bytes;
    }

    /** Bytes that compress to about a third. */
    static byte[] text(long seed, int length) {
        var random = new Random(seed);
        var text = new StringBuilder();
        while (text.length() < length) {
            text.append("word").append(random.nextInt(5000)).append(random.nextInt(9) == 0 ? '\n' : ' ');
        }
        return text.substring(0, length).getBytes(StandardCharsets.US_ASCII);
    }
}
