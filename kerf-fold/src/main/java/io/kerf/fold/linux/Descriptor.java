package io.kerf.fold.linux;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/** An owned file descriptor. Its owner must not close it while another thread is using it. */
public final class Descriptor implements AutoCloseable {
    static final int O_CLOEXEC = 0x80000;
    static final int O_NONBLOCK = 0x800;
    static final int O_RDONLY = 0;
    static final int O_RDWR = 2;
    static final int AF_UNIX = 1;
    static final int SOCK_STREAM = 1;
    static final int SOCK_DGRAM = 2;
    static final int MSG_DONTWAIT = 0x40;
    static final int MSG_NOSIGNAL = 0x4000;

    private static final int F_DUPFD_CLOEXEC = 1030;
    private static final int F_SETFL = 4;
    private static final int F_SETOWN = 8;
    private static final int F_SETSIG = 10;
    private static final int O_ASYNC = 0x2000;
    private static final int SHUT_WR = 1;
    private static final short POLLIN = 1;
    private static final short POLLOUT = 4;
    private static final int POLLFD_BYTES = 8;

    private final AtomicInteger number;

    /** The two ends of a pipe (reading end first) or of a socket pair. */
    record Pair(Descriptor first, Descriptor second) {}

    Descriptor(long number) {
        this.number = new AtomicInteger((int) number);
    }

    static Descriptor open(String path, int flags) throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            long result = Syscall.OPEN.attempt(arena.allocateFrom(path).address(), flags | O_CLOEXEC);
            if (result < 0) {
                throw new IOException("cannot open " + path + ": " + Syscall.describe((int) -result));
            }
            return new Descriptor(result);
        }
    }

    static Pair socketPair(int type) throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment ends = arena.allocate(JAVA_INT, 2);
            Syscall.SOCKETPAIR.call(AF_UNIX, type | O_CLOEXEC, 0, ends.address());
            return pairOf(ends);
        }
    }

    static Pair pipe() throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment ends = arena.allocate(JAVA_INT, 2);
            Syscall.PIPE.call(ends.address(), O_CLOEXEC);
            return pairOf(ends);
        }
    }

    /** Has the kernel signal a process, or a negated group, when anything happens to this socket, such as its peer's closing. */
    void signalOnEvent(int target, int signal) throws IOException {
        Syscall.FCNTL.call(number(), F_SETOWN, target);
        Syscall.FCNTL.call(number(), F_SETSIG, signal);
        Syscall.FCNTL.call(number(), F_SETFL, O_ASYNC);
    }

    /** A descriptor that becomes readable, for good, at {@link #raise}. */
    public static Descriptor flag() throws IOException {
        return new Descriptor(Syscall.EVENTFD.call(0, O_CLOEXEC));
    }

    /**
     * Waits until one of the descriptors can be read or has reached its end.
     *
     * @param timeoutMillis negative to wait without limit
     * @return a bit for each ready descriptor, the first in bit 0; the last bit stands for all further ones too
     */
    public static int awaitReadable(List<Descriptor> descriptors, int timeoutMillis) throws IOException {
        return poll(descriptors, POLLIN, timeoutMillis);
    }

    public boolean awaitReadable(int timeoutMillis) throws IOException {
        return poll(List.of(this), POLLIN, timeoutMillis) != 0;
    }

    public boolean awaitWritable(int timeoutMillis) throws IOException {
        return poll(List.of(this), POLLOUT, timeoutMillis) != 0;
    }

    public void raise() throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            Syscall.WRITE.call(number(), arena.allocateFrom(JAVA_INT, 1, 0).address(), Long.BYTES);
        }
    }

    /** Blocks for at least one byte and returns how many were read, or 0 at the end. */
    public int read(byte[] buffer) throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment bytes = arena.allocate(buffer.length);
            int count = (int) Syscall.READ.call(number(), bytes.address(), buffer.length);
            MemorySegment.copy(bytes, JAVA_BYTE, 0, buffer, 0, count);
            return count;
        }
    }

    /** Sends as much as this socket takes without blocking, and returns how much that was. */
    public int send(byte[] buffer, int offset, int length) throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment bytes = arena.allocate(length);
            MemorySegment.copy(buffer, offset, bytes, JAVA_BYTE, 0, length);
            long sent = Syscall.SENDTO.attempt(number(), bytes.address(), length, MSG_DONTWAIT | MSG_NOSIGNAL);
            return sent == -Errno.EAGAIN ? 0 : (int) Syscall.SENDTO.check(sent);
        }
    }

    /** Lets the other end of this socket read to its end. */
    void endOutput() {
        Syscall.SHUTDOWN.attempt(number(), SHUT_WR);
    }

    Descriptor duplicateFrom(int lowestNumber) throws IOException {
        return new Descriptor(Syscall.FCNTL.call(number(), F_DUPFD_CLOEXEC, lowestNumber));
    }

    /** The number, or -1 once closed, so that a late call fails instead of reaching another file. */
    int number() {
        return number.get();
    }

    @Override
    public void close() {
        int open = number.getAndSet(-1);
        if (open >= 0) {
            Syscall.CLOSE.attempt(open);
        }
    }

    private static Pair pairOf(MemorySegment ends) {
        return new Pair(new Descriptor(ends.getAtIndex(JAVA_INT, 0)), new Descriptor(ends.getAtIndex(JAVA_INT, 1)));
    }

    private static int poll(List<Descriptor> descriptors, short event, int timeoutMillis) throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment table = arena.allocate((long) POLLFD_BYTES * descriptors.size(), Integer.BYTES);
            for (int i = 0; i < descriptors.size(); i++) {
                int open = descriptors.get(i).number();
                if (open < 0) {
                    throw new IOException("the descriptor is closed");
                }
                table.set(JAVA_INT, (long) i * POLLFD_BYTES, open);
                table.set(JAVA_SHORT, (long) i * POLLFD_BYTES + 4, event);
            }
            Syscall.POLL.call(table.address(), descriptors.size(), timeoutMillis);
            int ready = 0;
            for (int i = 0; i < descriptors.size(); i++) {
                if (table.get(JAVA_SHORT, (long) i * POLLFD_BYTES + 6) != 0) {
                    ready |= 1 << Math.min(i, Integer.SIZE - 1);
                }
            }
            return ready;
        }
    }
}
