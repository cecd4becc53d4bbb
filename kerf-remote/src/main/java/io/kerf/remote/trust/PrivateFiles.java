package io.kerf.remote.trust;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.keys.Secret;
import io.kerf.store.blob.LocalDisk;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermissions;

/** Files and folders that only their owner can read, written so that a crash leaves the old state or the new. */
public final class PrivateFiles {
    private PrivateFiles() {}

    public static void createFolder(Path folder) throws IOException {
        Path absolute = folder.toAbsolutePath();
        Path parent = absolute.getParent();
        if (parent != null && !Files.isDirectory(absolute)) {
            createFolder(parent);
            Files.createDirectories(absolute, permissions(absolute, "rwx------"));
            new LocalDisk(parent).syncFolder("");
        }
    }

    public static void write(Path file, String text) throws IOException {
        Path folder = file.toAbsolutePath().resolveSibling("");
        createFolder(folder);
        // A temporary file is private from the start.
        Path aside = Files.createTempFile(folder, file.getFileName() + ".", ".part");
        try {
            var disk = new LocalDisk(folder);
            String name = aside.getFileName().toString();
            disk.write(name, text.getBytes(UTF_8));
            disk.syncFile(name);
            disk.rename(name, file.getFileName().toString());
            disk.syncFolder("");
        } finally {
            Files.deleteIfExists(aside);
        }
    }

    public static void createSecretIfAbsent(Path file) throws IOException {
        if (Files.notExists(file)) {
            write(file, Pem.encode("KERF SECRET", Secret.random().toBytes()));
        }
    }

    public static Secret readSecret(Path file) throws IOException {
        return Pem.read(file, blocks -> Secret.of(blocks.get("KERF SECRET", 0)));
    }

    /** The attribute that gives a new file these permissions, where the file system has any. */
    public static FileAttribute<?>[] permissions(Path path, String permissions) {
        return path.getFileSystem().supportedFileAttributeViews().contains("posix")
                ? new FileAttribute<?>[] {
                    PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString(permissions))
                }
                : new FileAttribute<?>[0];
    }
}
