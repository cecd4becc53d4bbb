package io.kerf.fold.linux;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.kerf.delta.page.Pages;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Makes system calls as the main thread of a stopped process, and then leaves that thread as it was. */
public final class Injector implements AutoCloseable {
    private static final int SIGSTOP = 19;
    private static final int RSEQ_CRITICAL_SECTION = 8;
    private static final int USERFAULTFD_IOC_NEW = 0xAA00;
    private static final int USERFAULT_FLAGS = Descriptor.O_CLOEXEC | Descriptor.O_NONBLOCK;

    private final GuardedProcess process;
    private final ProcessMemory memory;
    private final int thread;
    private final long instruction;
    private final long[] registers;
    private final long signalMask;
    private boolean stopSignalled;

    Injector(GuardedProcess process, ProcessMemory memory, List<Mapping> mappings) throws IOException {
        this.process = process;
        this.memory = memory;
        thread = process.pid();
        instruction = findSyscallInstruction(memory, mappings);
        registers = Ptrace.registers(thread);
        signalMask = Ptrace.signalMask(thread);
        Ptrace.setSignalMask(thread, -1L);
    }

    /**
     * Whether the main thread can be borrowed. One stopped in a restartable sequence cannot: running other code would
     * make the kernel forget to abort the sequence.
     */
    public static boolean canBorrow(GuardedProcess process, ProcessMemory memory) throws IOException {
        long area = Ptrace.rseqArea(process.pid());
        if (area == 0 || Ptrace.registers(process.pid())[Ptrace.ORIG_RAX] >= 0) {
            return true;
        }
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment section = arena.allocate(JAVA_LONG);
            memory.read(area + RSEQ_CRITICAL_SECTION, section);
            return section.get(JAVA_LONG, 0) == 0;
        }
    }

    /** Returns the call's result or its negated error number. An exception means that the thread is lost. */
    public long attempt(Syscall call, long... arguments) throws IOException {
        long[] injected = registers.clone();
        injected[Ptrace.RIP] = instruction;
        injected[Ptrace.RAX] = call.number();
        injected[Ptrace.ORIG_RAX] = -1;
        for (int i = 0; i < Ptrace.ARGUMENT_REGISTERS.length; i++) {
            injected[Ptrace.ARGUMENT_REGISTERS[i]] = Syscall.argument(arguments, i);
        }
        Ptrace.setRegisters(thread, injected);
        runUntil(Ptrace.SYSCALL, Ptrace.Stop::isSyscall);
        runUntil(Ptrace.SYSCALL, Ptrace.Stop::isSyscall);
        return Ptrace.registers(thread)[Ptrace.RAX];
    }

    /** Whether new mappings start without pages. After {@code mlockall} the kernel fills them with zeros at once. */
    public boolean mapsLazily() throws IOException {
        long page = attempt(Syscall.MMAP, 0, Pages.SIZE, MappedMemory.READ_WRITE, MappedMemory.PRIVATE_ANONYMOUS, -1);
        if (page < 0) {
            return false;
        }
        boolean unlocked = attempt(Syscall.MADVISE, page, Pages.SIZE, MappedMemory.MADV_DONTNEED) == 0;
        attempt(Syscall.MUNMAP, page, Pages.SIZE);
        return unlocked;
    }

    /** A userfaultfd for the process's memory, which only we hold; null if neither of us may make one. */
    public @Nullable Userfault createUserfault() throws IOException {
        long number = attempt(Syscall.USERFAULTFD, USERFAULT_FLAGS);
        if (number < 0) {
            number = createThroughDevice();
        }
        if (number < 0) {
            return null;
        }
        try {
            return Userfault.enable(process.copyDescriptor(number));
        } finally {
            attempt(Syscall.CLOSE, number);
        }
    }

    /** Parks the thread where it was stopped, inside signal handling, so that the kernel restarts its own call. */
    @Override
    public void close() throws IOException {
        Ptrace.setRegisters(thread, registers);
        Ptrace.request(Ptrace.INTERRUPT, thread, 0);
        runUntil(Ptrace.CONT, Ptrace.Stop::isInterrupt);
        Ptrace.setSignalMask(thread, signalMask);
        if (stopSignalled) {
            process.signal(SIGSTOP);
        }
    }

    /** An unprivileged process cannot make a userfaultfd by itself, so it is lent our handle on the device. */
    private long createThroughDevice() throws IOException {
        Descriptor device;
        try {
            device = Descriptor.open("/dev/userfaultfd", Descriptor.O_RDWR);
        } catch (IOException notPermitted) {
            return -1;
        }
        try (device) {
            long lent = lend(device);
            if (lent < 0) {
                return lent;
            }
            long number = attempt(Syscall.IOCTL, lent, USERFAULTFD_IOC_NEW, USERFAULT_FLAGS);
            attempt(Syscall.CLOSE, lent);
            return number;
        }
    }

    /** Passes a descriptor to the process and returns its number there, or a negative number. */
    private long lend(Descriptor descriptor) throws IOException {
        long page = attempt(Syscall.MMAP, 0, Pages.SIZE, MappedMemory.READ_WRITE, MappedMemory.PRIVATE_ANONYMOUS, -1);
        if (page < 0) {
            return page;
        }
        long lent = -1;
        if (attempt(Syscall.SOCKETPAIR, Descriptor.AF_UNIX, Descriptor.SOCK_DGRAM, 0, page) == 0) {
            int sender = readInt(page);
            int receiver = readInt(page + Integer.BYTES);
            try (Descriptor socket = process.copyDescriptor(sender);
                    Arena arena = Arena.ofConfined()) {
                DescriptorMessage.send(socket, descriptor.number());
                MemorySegment message = arena.allocate(DescriptorMessage.bytes(1), Long.BYTES);
                DescriptorMessage.layOut(message, page, -1);
                memory.write(page, message);
            }
            attempt(Syscall.RECVMSG, receiver, page, Descriptor.MSG_DONTWAIT);
            lent = readInt(page + DescriptorMessage.FIRST_DESCRIPTOR);
            attempt(Syscall.CLOSE, sender);
            attempt(Syscall.CLOSE, receiver);
        }
        attempt(Syscall.MUNMAP, page, Pages.SIZE);
        return lent;
    }

    private int readInt(long address) throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment value = arena.allocate(JAVA_INT);
            memory.read(address, value);
            return value.get(JAVA_INT, 0);
        }
    }

    private void runUntil(int request, Predicate<Ptrace.Stop> wanted) throws IOException {
        while (true) {
            Ptrace.request(request, thread, 0);
            Ptrace.Stop stop = Objects.requireNonNull(Ptrace.next(true));
            if (stop.exited() || stop.thread() != thread) {
                throw new IOException("the process has ended");
            }
            if (wanted.test(stop)) {
                return;
            }
            if (!stop.isInterrupt()) {
                // Every other signal is blocked, unless the injected call itself raised it.
                if (stop.signal() != SIGSTOP) {
                    throw new IOException("an injected call raised signal " + stop.signal());
                }
                stopSignalled = true;
            }
        }
    }

    /** The vDSO always holds a {@code syscall} instruction, so the process's code is never changed. */
    private static long findSyscallInstruction(ProcessMemory memory, List<Mapping> mappings) throws IOException {
        Mapping vdso = mappings.stream()
                .filter(mapping -> mapping.name().equals("[vdso]"))
                .findFirst()
                .orElseThrow(() -> new IOException("the process has no vDSO"));
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment code = arena.allocate(vdso.end() - vdso.start());
            memory.read(vdso.start(), code);
            for (long at = 0; at + 1 < code.byteSize(); at++) {
                if (code.get(JAVA_BYTE, at) == 0x0f && code.get(JAVA_BYTE, at + 1) == 0x05) {
                    return vdso.start() + at;
                }
            }
        }
        throw new IOException("the vDSO has no syscall instruction");
    }
}
