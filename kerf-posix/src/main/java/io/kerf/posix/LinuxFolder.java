package io.kerf.posix;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;

final class LinuxFolder extends LinuxNode implements Folder {
    static final int O_DIRECTORY = Libc.ARM ? 040000 : 0200000;
    static final int O_PATH = 010000000;

    private static final int O_NOFOLLOW = Libc.ARM ? 0100000 : 0400000;
    private static final int O_WRONLY = 01;
    private static final int O_CREAT = 0100;
    private static final int O_EXCL = 0200;
    private static final int O_NOCTTY = 0400;
    private static final int O_NONBLOCK = 04000;
    private static final int O_NOATIME = 01000000;
    private static final int O_CLOEXEC = 02000000;
    /** The C library has a function of this name only since glibc 2.33. */
    private static final int SYS_MKNODAT = Libc.ARM ? 33 : 259;

    private static final Duration LEASE_PAUSE = Duration.ofMillis(20);

    /** By default, Linux takes a lease away after 45 seconds. */
    private static final long LEASE_TRIES = Duration.ofSeconds(50).dividedBy(LEASE_PAUSE);

    LinuxFolder(int descriptor, BytePath name) {
        super(descriptor, BytePath.EMPTY, name);
    }

    /** Returns a descriptor, or minus an error number. */
    static long open(int folder, BytePath name, int flags) throws IOException {
        return Libc.OPENAT.call(folder, Scratch.get().firstString(name), flags | O_CLOEXEC, 0600, 0);
    }

    @Override
    public List<BytePath> list() throws IOException {
        Scratch scratch = Scratch.get();
        var names = new ArrayList<BytePath>();
        long filled;
        while ((filled = check(Libc.GETDENTS64.call(descriptor(), scratch.dataAddress, Scratch.DATA_BYTES))) > 0) {
            // In struct linux_dirent64, the record's length is at 16 and its name at 19.
            for (int at = 0; at < filled; at += scratch.data.getChar(at + 16)) {
                BytePath name = scratch.stringInData(at + 19);
                if (!name.equals(BytePath.DOT) && !name.equals(BytePath.DOT_DOT)) {
                    names.add(name);
                }
            }
        }
        // A name that is removed and made again during the listing can come twice.
        return names.stream().sorted().distinct().toList();
    }

    @Override
    public Node entry(BytePath name) {
        return new LinuxNode(descriptor(), name, name);
    }

    @Override
    public Folder openFolder(BytePath name) throws IOException {
        return new LinuxFolder((int) Errno.check(openToRead(name, O_DIRECTORY), name), name);
    }

    @Override
    public OpenFile openFile(BytePath name) throws IOException {
        // The flags keep the call harmless if the file has just been swapped for a FIFO or a terminal.
        long opened = openToRead(name, O_NONBLOCK | O_NOCTTY);
        // Such a call asks a file server to give up its lease on the file, but does not wait for that.
        for (int tries = 0; opened == -Errno.EAGAIN && tries < LEASE_TRIES; tries++) {
            LockSupport.parkNanos(LEASE_PAUSE.toNanos());
            opened = openToRead(name, O_NONBLOCK | O_NOCTTY);
        }
        return new LinuxFile((int) Errno.check(opened, name), name);
    }

    @Override
    public BytePath readLink(BytePath name) throws IOException {
        Scratch scratch = Scratch.get();
        long length = Libc.READLINKAT.call(
                descriptor(), scratch.firstString(name), scratch.dataAddress, Scratch.DATA_BYTES, 0);
        return BytePath.of(scratch.copyData(0, (int) Errno.check(length, name)));
    }

    @Override
    public OpenFile createFile(BytePath name) throws IOException {
        return new LinuxFile((int) Errno.check(open(descriptor(), name, O_WRONLY | O_CREAT | O_EXCL), name), name);
    }

    @Override
    public void createFolder(BytePath name) throws IOException {
        Errno.check(Libc.MKDIRAT.call(descriptor(), Scratch.get().firstString(name), 0700), name);
    }

    @Override
    public void createSymlink(BytePath name, BytePath target) throws IOException {
        Scratch scratch = Scratch.get();
        Errno.check(Libc.SYMLINKAT.call(scratch.firstString(target), descriptor(), scratch.secondString(name)), name);
    }

    @Override
    public void createSpecial(BytePath name, FileType type, long device) throws IOException {
        long major = device >>> 32;
        long minor = device & 0xFFFFFFFFL;
        if (major > 0xFFF || minor > 0xFFFFF) {
            throw Errno.failure(Errno.EINVAL, name);
        }
        long number = (minor & 0xFF) | major << 8 | (minor & ~0xFFL) << 12;
        long mode = (long) type.code() << 12 | 0600;
        Errno.check(Libc.SYSCALL.call(SYS_MKNODAT, descriptor(), Scratch.get().firstString(name), mode, number), name);
    }

    @Override
    public void createHardLink(BytePath name, Folder existingIn, BytePath existing) throws IOException {
        Scratch scratch = Scratch.get();
        int from = ((LinuxFolder) existingIn).descriptor();
        Errno.check(
                Libc.LINKAT.call(from, scratch.firstString(existing), descriptor(), scratch.secondString(name), 0),
                name);
    }

    @Override
    public void rename(BytePath from, BytePath to) throws IOException {
        Scratch scratch = Scratch.get();
        Errno.check(
                Libc.RENAMEAT.call(descriptor(), scratch.firstString(from), descriptor(), scratch.secondString(to), 0),
                to);
    }

    @Override
    public void delete(BytePath name) throws IOException {
        Errno.check(Libc.UNLINKAT.call(descriptor(), Scratch.get().firstString(name), 0), name);
    }

    @Override
    public void close() throws IOException {
        closeDescriptor();
    }

    private long openToRead(BytePath name, int flags) throws IOException {
        long opened = open(descriptor(), name, flags | O_NOFOLLOW | O_NOATIME);
        if (opened == -Errno.EPERM) {
            // Only the owner may leave the access time alone.
            opened = open(descriptor(), name, flags | O_NOFOLLOW);
        }
        return opened;
    }
}
