package io.kerf.posix;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** The metadata of an open descriptor itself, or of a named entry in an open folder. */
class LinuxNode implements Node {
    private static final int AT_SYMLINK_NOFOLLOW = 0x100;
    private static final int AT_NO_AUTOMOUNT = 0x800;
    private static final int AT_EMPTY_PATH = 0x1000;
    private static final int STATX_BASIC_STATS = 0x7FF;
    private static final long UTIME_OMIT = (1L << 30) - 2;
    private static final int XATTR_MAX = 64 << 10;

    /** What failures call this node. */
    final BytePath label;

    private final BytePath entry;
    private volatile int descriptor;

    /** With an empty entry, the node is the descriptor itself. */
    LinuxNode(int descriptor, BytePath entry, BytePath label) {
        this.descriptor = descriptor;
        this.entry = entry;
        this.label = label;
    }

    final int descriptor() {
        return descriptor;
    }

    /** Closes at most once, since the number may be another file's a moment later. */
    final synchronized void closeDescriptor() throws IOException {
        int open = descriptor;
        descriptor = -1;
        if (open >= 0) {
            check(Libc.CLOSE.call(open, 0, 0));
        }
    }

    final long check(long result) throws FileSystemException {
        return Errno.check(result, label);
    }

    @Override
    public final Stat stat() throws IOException {
        Scratch scratch = Scratch.get();
        check(Libc.STATX.call(
                descriptor,
                scratch.firstString(entry),
                atFlags() | AT_NO_AUTOMOUNT,
                STATX_BASIC_STATS,
                scratch.dataAddress));
        // The offsets are those of struct statx, which is the same on every architecture.
        ByteBuffer statx = scratch.data;
        int mode = statx.getChar(28);
        FileType type = FileType.ofCode(mode >> 12);
        if (type == null) {
            throw new FileSystemException(label.toString(), null, "Unknown type of file");
        }
        return new Stat(
                type,
                mode & 07777,
                statx.getInt(20),
                statx.getInt(24),
                statx.getLong(40),
                new FileTime(statx.getLong(112), statx.getInt(120)),
                new FileTime(statx.getLong(96), statx.getInt(104)),
                Integer.toUnsignedLong(statx.getInt(16)),
                statx.getLong(48) * 512,
                deviceAt(statx, 136),
                statx.getLong(32),
                deviceAt(statx, 128));
    }

    @Override
    public final List<Xattr> xattrs() throws IOException {
        Scratch scratch = Scratch.get();
        long length = onXattrs(Libc.FLISTXATTR, Libc.LLISTXATTR, scratch.dataAddress, XATTR_MAX, 0);
        if (length == 0 || length == -Errno.ENOTSUP) {
            return List.of();
        }
        if (length == -Errno.ENOENT && stillExists()) {
            // Without /proc, the attributes of links and devices are out of reach.
            return List.of();
        }
        var names = new ArrayList<BytePath>();
        for (int at = 0; at < check(length); at += names.getLast().length() + 1) {
            names.add(scratch.stringInData(at));
        }
        Collections.sort(names);
        var xattrs = new ArrayList<Xattr>();
        for (BytePath name : names) {
            long size = onXattrs(
                    Libc.FGETXATTR, Libc.LGETXATTR, scratch.secondString(name), scratch.dataAddress, XATTR_MAX);
            if (size != -Errno.ENODATA) {
                xattrs.add(new Xattr(name, BytePath.of(scratch.copyData(0, (int) check(size)))));
            }
        }
        return xattrs;
    }

    @Override
    public final void setOwner(int user, int group) throws IOException {
        check(Libc.FCHOWNAT.call(descriptor, Scratch.get().firstString(entry), user, group, atFlags()));
    }

    @Override
    public final void setMode(int mode) throws IOException {
        check(
                entry.isEmpty()
                        ? Libc.FCHMOD.call(descriptor, mode, 0)
                        : Libc.FCHMODAT.call(descriptor, Scratch.get().firstString(entry), mode, atFlags(), 0));
    }

    @Override
    public final void setModified(FileTime time) throws IOException {
        Scratch scratch = Scratch.get();
        scratch.data.putLong(0, 0).putLong(8, UTIME_OMIT);
        scratch.data.putLong(16, time.seconds()).putLong(24, time.nanos());
        check(
                entry.isEmpty()
                        ? Libc.FUTIMENS.call(descriptor, scratch.dataAddress, 0)
                        : Libc.UTIMENSAT.call(
                                descriptor, scratch.firstString(entry), scratch.dataAddress, atFlags(), 0));
    }

    @Override
    public final void setXattr(Xattr xattr) throws IOException {
        Scratch scratch = Scratch.get();
        byte[] value = xattr.value().bytes();
        if (value.length > XATTR_MAX) {
            throw Errno.failure(Errno.EINVAL, label);
        }
        scratch.data.put(0, value);
        check(onXattrs(
                Libc.FSETXATTR, Libc.LSETXATTR, scratch.secondString(xattr.name()), scratch.dataAddress, value.length));
    }

    @Override
    public final void removeXattr(BytePath name) throws IOException {
        long result =
                onXattrs(Libc.FREMOVEXATTR, Libc.LREMOVEXATTR, Scratch.get().secondString(name), 0, 0);
        if (result != -Errno.ENODATA && result != -Errno.ENOTSUP) {
            check(result);
        }
    }

    /** Before Linux 6.13 no xattr call takes a folder and a name, so an entry is reached through /proc. */
    private long onXattrs(Libc byDescriptor, Libc byPath, long b, long c, long d) throws IOException {
        if (entry.isEmpty()) {
            return byDescriptor.call(descriptor, b, c, d, 0);
        }
        return byPath.call(Scratch.get().firstString(procPath().resolve(entry)), b, c, d, 0);
    }

    final BytePath procPath() {
        return BytePath.of("/proc/self/fd/" + descriptor);
    }

    private boolean stillExists() throws IOException {
        try {
            stat();
            return true;
        } catch (NoSuchFileException gone) {
            return false;
        }
    }

    private int atFlags() {
        return entry.isEmpty() ? AT_EMPTY_PATH : AT_SYMLINK_NOFOLLOW;
    }

    private static long deviceAt(ByteBuffer statx, int offset) {
        return (long) statx.getInt(offset) << 32 | Integer.toUnsignedLong(statx.getInt(offset + 4));
    }
}
