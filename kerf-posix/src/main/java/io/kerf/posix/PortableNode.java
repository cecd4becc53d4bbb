package io.kerf.posix;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributeView;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.Map;

/** Metadata through java.nio: owners and modes where the system is a Unix, and times everywhere. */
class PortableNode implements Node {
    final Path path;

    PortableNode(Path path) {
        this.path = path;
    }

    @Override
    public final Stat stat() throws IOException {
        BasicFileAttributes basic = Files.readAttributes(path, BasicFileAttributes.class, NOFOLLOW_LINKS);
        if (basic.isOther()) {
            throw unsupported("FIFOs, sockets and devices");
        }
        FileType type =
                basic.isDirectory() ? FileType.FOLDER : basic.isSymbolicLink() ? FileType.SYMLINK : FileType.FILE;
        Map<String, Object> unix = isUnix() ? Files.readAttributes(path, "unix:*", NOFOLLOW_LINKS) : Map.of();
        // With no change time, the far future stands in, so that such a file is always read again.
        FileTime changed = unix.get("ctime") instanceof java.nio.file.attribute.FileTime time
                ? FileTime.of(time.toInstant())
                : new FileTime(Long.MAX_VALUE, 0);
        return new Stat(
                type,
                (int) number(unix, "mode", basic.isDirectory() ? 0755 : 0644) & 07777,
                (int) number(unix, "uid", 0),
                (int) number(unix, "gid", 0),
                basic.size(),
                FileTime.of(basic.lastModifiedTime().toInstant()),
                changed,
                number(unix, "nlink", 1),
                basic.size(),
                number(unix, "dev", 0),
                number(unix, "ino", path.hashCode()),
                0);
    }

    @Override
    public final List<Xattr> xattrs() {
        return List.of();
    }

    @Override
    public final void setOwner(int user, int group) throws IOException {
        if (isUnix()) {
            Files.setAttribute(path, "unix:uid", user, NOFOLLOW_LINKS);
            Files.setAttribute(path, "unix:gid", group, NOFOLLOW_LINKS);
        }
    }

    @Override
    public final void setMode(int mode) throws IOException {
        if (isUnix()) {
            Files.setAttribute(path, "unix:mode", mode, NOFOLLOW_LINKS);
        }
    }

    @Override
    public final void setModified(FileTime time) throws IOException {
        Files.getFileAttributeView(path, BasicFileAttributeView.class, NOFOLLOW_LINKS)
                .setTimes(java.nio.file.attribute.FileTime.from(time.toInstant()), null, null);
    }

    @Override
    public final void setXattr(Xattr xattr) throws IOException {
        throw unsupported("Extended attributes");
    }

    @Override
    public final void removeXattr(BytePath name) {
        // None can have been set.
    }

    final FileSystemException unsupported(String what) {
        return new FileSystemException(path.toString(), null, what + " are left out on this system");
    }

    private boolean isUnix() {
        return path.getFileSystem().supportedFileAttributeViews().contains("unix");
    }

    private static long number(Map<String, Object> attributes, String name, long otherwise) {
        return attributes.get(name) instanceof Number number ? number.longValue() : otherwise;
    }
}
