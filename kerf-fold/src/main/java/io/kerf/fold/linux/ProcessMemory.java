package io.kerf.fold.linux;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.kerf.delta.page.Pages;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.stream.LongStream;

/** Reads and writes one address space, whatever the protection of its pages, until it {@link #isGone is gone}. */
public final class ProcessMemory implements AutoCloseable {
    private static final long PRESENT = 1L << 63;
    private static final long SWAPPED = 1L << 62;
    private static final long FILE_OR_SHARED = 1L << 61;
    private static final long GUARD = 1L << 58;
    private static final int ENTRIES_PER_READ = 4096;

    private final int pid;
    private final Descriptor memory;
    private final Descriptor pagemap;

    public ProcessMemory(int pid) throws IOException {
        this.pid = pid;
        memory = Descriptor.open("/proc/" + pid + "/mem", Descriptor.O_RDWR);
        try {
            pagemap = Descriptor.open("/proc/" + pid + "/pagemap", Descriptor.O_RDONLY);
        } catch (IOException e) {
            memory.close();
            throw e;
        }
    }

    /** Whether the address space has ended, through {@code exec} or exit. */
    public boolean isGone() {
        try (Arena arena = Arena.ofConfined()) {
            return Syscall.PREAD.attempt(memory.number(), arena.allocate(1).address(), 1, 0) == 0;
        }
    }

    /** The addresses of a mapping's private pages, resident or swapped out, ascending. */
    public long[] privatePages(Mapping mapping) throws IOException {
        LongStream.Builder found = LongStream.builder();
        long end = mapping.end() / Pages.SIZE;
        try (Arena arena = Arena.ofConfined()) {
            long first = mapping.start() / Pages.SIZE;
            MemorySegment entries = arena.allocate(JAVA_LONG, Math.min(ENTRIES_PER_READ, end - first));
            for (; first < end; first += ENTRIES_PER_READ) {
                int count = (int) Math.min(ENTRIES_PER_READ, end - first);
                transfer(Syscall.PREAD, pagemap, first * Long.BYTES, entries.asSlice(0, (long) count * Long.BYTES));
                for (int i = 0; i < count; i++) {
                    long entry = entries.getAtIndex(JAVA_LONG, i);
                    if ((entry & (PRESENT | SWAPPED)) != 0 && (entry & (FILE_OR_SHARED | GUARD)) == 0) {
                        found.add((first + i) * Pages.SIZE);
                    }
                }
            }
        }
        return found.build().toArray();
    }

    public void read(long address, MemorySegment into) throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            long size = into.byteSize();
            long vectors = arena.allocateFrom(JAVA_LONG, into.address(), size, address, size)
                    .address();
            // This copies once where the file copies twice, but it honours page protection.
            if (Syscall.PROCESS_VM_READV.attempt(pid, vectors, 1, vectors + 2 * Long.BYTES, 1, 0) != size) {
                transfer(Syscall.PREAD, memory, address, into);
            }
        }
    }

    public void write(long address, MemorySegment from) throws IOException {
        transfer(Syscall.PWRITE, memory, address, from);
    }

    @Override
    public void close() {
        memory.close();
        pagemap.close();
    }

    private static void transfer(Syscall call, Descriptor file, long position, MemorySegment buffer)
            throws IOException {
        for (long done = 0; done < buffer.byteSize(); ) {
            long count = call.call(file.number(), buffer.address() + done, buffer.byteSize() - done, position + done);
            if (count == 0) {
                throw new IOException("the process has ended");
            }
            done += count;
        }
    }
}
