package io.kerf.posix;

import java.io.File;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.util.Optional;

/** The file system as java.nio shows it. */
final class PortableFileSystem implements FileSystem {
    static Path toPath(BytePath path) throws FileSystemException {
        try {
            return Path.of(path.toString());
        } catch (InvalidPathException e) {
            throw new FileSystemException(path.toString(), null, "This system cannot spell the name");
        }
    }

    static BytePath fromPath(Path path) {
        return BytePath.of(path.toString().replace(File.separatorChar, '/'));
    }

    @Override
    public Folder open(BytePath path) throws IOException {
        Path real = toPath(path).toRealPath();
        if (!Files.isDirectory(real)) {
            throw new NotDirectoryException(path.toString());
        }
        return new PortableFolder(real);
    }

    @Override
    public Folder enter(BytePath path) throws IOException {
        return open(path);
    }

    @Override
    public boolean createFolder(BytePath path) throws IOException {
        try {
            Files.createDirectory(toPath(path));
            return true;
        } catch (FileAlreadyExistsException taken) {
            return false;
        }
    }

    @Override
    public BytePath realPath(BytePath folder) throws IOException {
        return fromPath(toPath(folder).toRealPath());
    }

    @Override
    public Optional<String> leavesOut() {
        return Optional.of("On this system Kerf leaves out extended attributes, ACLs, holes, FIFOs, devices, names that"
                + " are not valid text, and paths beyond the system's length limit.");
    }
}
