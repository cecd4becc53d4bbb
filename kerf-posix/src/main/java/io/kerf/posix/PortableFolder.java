package io.kerf.posix;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

final class PortableFolder extends PortableNode implements Folder {
    PortableFolder(Path path) {
        super(path);
    }

    @Override
    public List<BytePath> list() throws IOException {
        try (Stream<Path> entries = Files.list(path)) {
            return entries.map(entry -> PortableFileSystem.fromPath(entry.getFileName()))
                    .sorted()
                    .distinct()
                    .toList();
        } catch (UncheckedIOException e) {
            throw e.getCause();
        }
    }

    @Override
    public Node entry(BytePath name) throws IOException {
        Path child = child(name);
        // Java turns bytes that it cannot decode into U+FFFD; such an entry has not vanished but is out of reach.
        if (name.toString().indexOf(0xFFFD) >= 0 && !Files.exists(child, NOFOLLOW_LINKS)) {
            throw unsupported("Names that are not valid text");
        }
        return new PortableNode(child);
    }

    @Override
    public Folder openFolder(BytePath name) throws IOException {
        if (entry(name).stat().type() != FileType.FOLDER) {
            throw new NotDirectoryException(name.toString());
        }
        return new PortableFolder(child(name));
    }

    @Override
    public OpenFile openFile(BytePath name) throws IOException {
        return new PortableFile(child(name), FileChannel.open(child(name), READ, NOFOLLOW_LINKS));
    }

    @Override
    public BytePath readLink(BytePath name) throws IOException {
        return PortableFileSystem.fromPath(Files.readSymbolicLink(child(name)));
    }

    @Override
    public OpenFile createFile(BytePath name) throws IOException {
        var file = new PortableFile(child(name), FileChannel.open(child(name), WRITE, CREATE_NEW));
        file.setMode(0600);
        return file;
    }

    @Override
    public void createFolder(BytePath name) throws IOException {
        new PortableNode(Files.createDirectory(child(name))).setMode(0700);
    }

    @Override
    public void createSymlink(BytePath name, BytePath target) throws IOException {
        Files.createSymbolicLink(child(name), PortableFileSystem.toPath(target));
    }

    @Override
    public void createSpecial(BytePath name, FileType type, long device) throws IOException {
        throw unsupported("FIFOs, sockets and devices");
    }

    @Override
    public void createHardLink(BytePath name, Folder existingIn, BytePath existing) throws IOException {
        Files.createLink(child(name), ((PortableFolder) existingIn).child(existing));
    }

    @Override
    public void rename(BytePath from, BytePath to) throws IOException {
        Files.move(child(from), child(to), ATOMIC_MOVE);
    }

    @Override
    public void delete(BytePath name) throws IOException {
        if (Files.isDirectory(child(name), NOFOLLOW_LINKS)) {
            throw new FileSystemException(name.toString(), null, "Is a directory");
        }
        Files.delete(child(name));
    }

    @Override
    public void close() {
        // Nothing is held open.
    }

    private Path child(BytePath name) throws FileSystemException {
        if (name.equals(BytePath.DOT)) {
            return path;
        }
        Path child = path.resolve(PortableFileSystem.toPath(name));
        // On Windows a single name can hold a backslash or a drive letter.
        if (!path.equals(child.getParent())) {
            throw new FileSystemException(name.toString(), null, "This system cannot spell the name");
        }
        return child;
    }
}
