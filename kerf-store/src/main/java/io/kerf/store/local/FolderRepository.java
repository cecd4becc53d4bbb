package io.kerf.store.local;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.kerf.store.DamagedException;
import io.kerf.store.blob.BlobStore;
import io.kerf.store.blob.FolderBlobStore;
import io.kerf.store.blob.LocalDisk;
import io.kerf.store.catalog.Catalog;
import io.kerf.store.catalog.FileLocks;
import io.kerf.store.catalog.SqliteCatalog;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Set;
import java.util.stream.Stream;

/** A repository in one folder of this machine: blobs as files, and an SQLite catalog beside them. */
public final class FolderRepository {
    /** All that an interrupted creation can leave, and what a fresh file system has. */
    private static final Set<String> HARMLESS =
            Set.of("catalog.db", "catalog.db-journal", "lock", "keys", "config.part", "lost+found");

    private final Path folder;
    private final BlobStore blobs;

    public FolderRepository(Path folder) {
        this.folder = folder;
        this.blobs = new FolderBlobStore(new LocalDisk(folder));
    }

    /**
     * False only if it is certain that there is none. A repository whose config is lost or damaged still exists, and
     * another program's folder with a file called config is none.
     */
    public boolean exists() {
        Path config = folder.resolve(StoreConfig.BLOB);
        if (hasData()) {
            return true;
        }
        if (Files.isRegularFile(folder) || Files.notExists(config)) {
            return false;
        }
        try {
            return new String(blobs.read(StoreConfig.BLOB, 0, 4096), ISO_8859_1).contains("kerf-format")
                    || Files.exists(folder.resolve("catalog.db"));
        } catch (IOException unreadable) {
            return !Files.isDirectory(config);
        }
    }

    public PackStore open() throws IOException {
        if (!exists()) {
            throw new IOException(
                    "there is no repository at " + folder + "; check the path, or create one with 'kerf init'");
        }
        if (Files.notExists(folder.resolve(StoreConfig.BLOB))) {
            throw new DamagedException("the repository's config file is missing; 'kerf repair' writes a new one");
        }
        return PackStore.open(blobs, catalog());
    }

    /** As {@link #open}, but first replaces a damaged config, which holds nothing that the data depends on. */
    public PackStore openForRepair() throws IOException {
        try {
            return open();
        } catch (DamagedException badConfig) {
            Repairer.mendConfig(blobs, locks());
            return open();
        }
    }

    public PackStore create(StoreConfig config, PackStore.Setup setup) throws IOException {
        requireUnused();
        createFolders(folder.toAbsolutePath());
        Catalog catalog = catalog();
        try (Closeable alone = catalog.locks().tryLockAll()) {
            if (alone == null) {
                throw new IOException("another process is creating a repository at " + folder + "; try again");
            }
            requireUnused();
            for (String unfinished : blobs.list("keys").keySet()) {
                blobs.delete("keys/" + unfinished);
            }
            return PackStore.create(blobs, catalog, config, setup);
        } catch (IOException failure) {
            catalog.close();
            throw failure;
        }
    }

    /** Refuses a place that holds a repository or anything else. */
    public void requireUnused() throws IOException {
        if (exists()) {
            throw new IOException("there is a repository at " + folder + " already");
        }
        if (Files.exists(folder)) {
            try (Stream<Path> entries = Files.list(folder)) {
                boolean begun = Files.exists(folder.resolve("lock"));
                if (!entries.map(entry -> entry.getFileName().toString())
                        .allMatch(name -> name.equals("lost+found") || (begun && HARMLESS.contains(name)))) {
                    throw new IOException(folder + " holds other files; name a new or empty folder");
                }
            }
        }
    }

    private boolean hasData() {
        return Files.isDirectory(folder.resolve("packs")) && Files.isDirectory(folder.resolve("keys"));
    }

    private Catalog catalog() {
        return new SqliteCatalog(folder.resolve("catalog.db"), locks());
    }

    private Catalog.Locks locks() {
        return new FileLocks(folder.resolve("lock"));
    }

    static void createFolders(Path path) throws IOException {
        Path parent = path.getParent();
        if (parent != null && !Files.isDirectory(path)) {
            createFolders(parent);
            if (path.getFileSystem().supportedFileAttributeViews().contains("posix")) {
                Files.createDirectories(
                        path, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
            } else {
                Files.createDirectories(path);
            }
            new LocalDisk(parent).syncFolder("");
        }
    }
}
