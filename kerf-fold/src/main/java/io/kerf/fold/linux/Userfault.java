package io.kerf.fold.linux;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.kerf.delta.page.Pages;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;

/** A userfaultfd: reports another process's touches of missing pages and the changes to its address map. */
public final class Userfault implements AutoCloseable {
    private static final long UFFDIO_API = 0xC018AA3FL;
    private static final long UFFDIO_REGISTER = 0xC020AA00L;
    private static final long UFFDIO_WAKE = 0x8010AA02L;
    private static final long UFFDIO_COPY = 0xC028AA03L;
    private static final long UFFDIO_ZEROPAGE = 0xC020AA04L;
    private static final long API_VERSION = 0xAA;
    private static final long FORK_REMAP_REMOVE_UNMAP = 1 << 1 | 1 << 2 | 1 << 3 | 1 << 6;
    private static final long MODE_MISSING = 1;
    private static final long UNMAPPED = 1 << 16;
    private static final int MESSAGE_BYTES = 32;

    private final Descriptor descriptor;

    /** The thread that caused an event waits until the event has been read; a fault waits until it is answered. */
    public sealed interface Event {}

    public record Fault(long address) implements Event {}

    public record Forked(Userfault child) implements Event {}

    public record Moved(long from, long to, long length) implements Event {}

    /** {@code madvise} is about to drop these pages. */
    public record Dropped(long start, long end) implements Event {}

    public record Unmapped(long start, long end) implements Event {}

    private Userfault(Descriptor descriptor) {
        this.descriptor = descriptor;
    }

    /** Takes over a new descriptor. Returns null if we may not follow forks, without which it is unsafe. */
    static @Nullable Userfault enable(Descriptor descriptor) {
        var userfault = new Userfault(descriptor);
        if (userfault.control(UFFDIO_API, API_VERSION, FORK_REMAP_REMOVE_UNMAP, 0) == 0) {
            return userfault;
        }
        descriptor.close();
        return null;
    }

    public Descriptor descriptor() {
        return descriptor;
    }

    /** Asks for the faults of an anonymous range, and returns whether the kernel agreed. */
    public boolean watch(long start, long end) {
        return control(UFFDIO_REGISTER, start, end - start, MODE_MISSING, 0) == 0;
    }

    /** Fills missing pages and wakes who waits for them. Returns the bytes filled, or a negated error number. */
    public long copy(long address, MemorySegment pages) {
        long result = control(UFFDIO_COPY, address, pages.address(), pages.byteSize(), 0, 0);
        // A mapping that mremap takes away during the call looks unmapped. Only a second call says EAGAIN for that.
        return result == -Errno.ENOENT
                ? control(UFFDIO_COPY, address, pages.address(), pages.byteSize(), 0, 0)
                : result;
    }

    /** Like {@link #copy}, with the kernel's shared page of zeros. */
    public long zero(long address, long length) {
        return control(UFFDIO_ZEROPAGE, address, length, 0, 0);
    }

    /** Whether the address space is gone, by exit or exec. */
    public boolean hasEnded() {
        return probe() == -Errno.ESRCH;
    }

    /** Whether some thread has forked or changed the address map, and has not yet gone on from reporting it. */
    public boolean isChanging() {
        return probe() == -Errno.EAGAIN;
    }

    /** Lets the threads that wait for a range try again. */
    public void wake(long address, long length) {
        control(UFFDIO_WAKE, address, length, 0);
    }

    /** The next event, or null if none is waiting. */
    public @Nullable Event next() throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment message = arena.allocate(MESSAGE_BYTES, Long.BYTES);
            long result = Syscall.READ.attempt(descriptor.number(), message.address(), MESSAGE_BYTES);
            if (result == -Errno.EAGAIN) {
                return null;
            }
            Syscall.READ.check(result);
            long first = message.get(JAVA_LONG, 8);
            long second = message.get(JAVA_LONG, 16);
            return switch (message.get(JAVA_BYTE, 0)) {
                case 0x12 -> new Fault(second);
                case 0x13 -> new Forked(new Userfault(new Descriptor(message.get(JAVA_INT, 8))));
                case 0x14 -> new Moved(first, second, message.get(JAVA_LONG, 24));
                case 0x15 -> new Dropped(first, second);
                case 0x16 -> new Unmapped(first, second);
                default -> throw new IOException("unknown userfaultfd event " + message.get(JAVA_BYTE, 0));
            };
        }
    }

    @Override
    public void close() {
        descriptor.close();
    }

    /** A copy from an address that we cannot read changes nothing. */
    private long probe() {
        return control(UFFDIO_COPY, UNMAPPED, UNMAPPED, Pages.SIZE, 0, 0);
    }

    /** Filling requests report their progress, even when they fail part-way, in their last field. */
    private long control(long request, long... fields) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment argument = arena.allocateFrom(JAVA_LONG, fields);
            long result = Syscall.IOCTL.attempt(descriptor.number(), request, argument.address());
            long progress = argument.getAtIndex(JAVA_LONG, fields.length - 1L);
            return (request == UFFDIO_COPY || request == UFFDIO_ZEROPAGE) && progress > 0 ? progress : result;
        }
    }
}
