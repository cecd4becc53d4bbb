package io.kerf.fold.linux;

import io.kerf.delta.page.Pages;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/** Memory straight from the kernel. Unlike the heap or {@code malloc}, it is really given back when closed. */
public final class MappedMemory implements AutoCloseable {
    public static final int PRIVATE_ANONYMOUS = 0x22;
    public static final int MADV_DONTNEED = 4;
    static final int READ_WRITE = 3;

    private static final int NORESERVE = 0x4000;
    private static final int MADV_HUGEPAGE = 14;
    private static final int MADV_NOHUGEPAGE = 15;

    private final Arena arena;
    private final MemorySegment segment;
    private volatile boolean keepAddresses;

    /** Reserves zeroed memory. Only the pages that get written count. */
    public MappedMemory(long bytes) throws IOException {
        long length = Math.max(1, Math.ceilDiv(bytes, Pages.SIZE)) * Pages.SIZE;
        long address = Syscall.MMAP.call(0, length, READ_WRITE, PRIVATE_ANONYMOUS | NORESERVE, -1, 0);
        Syscall.MADVISE.attempt(address, length, MADV_NOHUGEPAGE);
        arena = Arena.ofShared();
        segment = MemorySegment.ofAddress(address).reinterpret(length, arena, _ -> free(address, length));
    }

    public MemorySegment segment() {
        return segment;
    }

    /** Until the next {@link #clear}, for memory that is about to be filled: a fault for each page costs far more. */
    public void useHugePages() {
        Syscall.MADVISE.attempt(segment.address(), segment.byteSize(), MADV_HUGEPAGE);
    }

    /** Gives the memory back; it then reads as zeros. */
    public void clear() {
        Syscall.MADVISE.attempt(segment.address(), segment.byteSize(), MADV_NOHUGEPAGE);
        Syscall.MADVISE.attempt(segment.address(), segment.byteSize(), MADV_DONTNEED);
    }

    /** Has {@link #close} give back the memory but not its addresses, which native code may still read. */
    public void keepAddresses() {
        keepAddresses = true;
    }

    @Override
    public void close() {
        arena.close();
    }

    private void free(long address, long length) {
        if (keepAddresses) {
            Syscall.MADVISE.attempt(address, length, MADV_DONTNEED);
        } else {
            Syscall.MUNMAP.attempt(address, length);
        }
    }
}
