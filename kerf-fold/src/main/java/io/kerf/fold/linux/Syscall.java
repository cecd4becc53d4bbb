package io.kerf.fold.linux;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.util.Locale;

/** System calls by their x86-64 number, made in this process or injected into another. */
public enum Syscall {
    READ(0),
    WRITE(1),
    OPEN(2),
    CLOSE(3),
    POLL(7),
    MMAP(9),
    MUNMAP(11),
    SIGPROCMASK(14),
    IOCTL(16),
    PREAD(17),
    PWRITE(18),
    MADVISE(28),
    SENDTO(44),
    SENDMSG(46),
    RECVMSG(47),
    SHUTDOWN(48),
    SOCKETPAIR(53),
    WAIT4(61),
    KILL(62),
    FCNTL(72),
    PTRACE(101),
    GETEUID(107),
    PRCTL(157),
    GETTID(186),
    TGKILL(234),
    GET_ROBUST_LIST(274),
    EVENTFD(290),
    PIPE(293),
    PROCESS_VM_READV(310),
    KCMP(312),
    SECCOMP(317),
    USERFAULTFD(323),
    PIDFD_SEND_SIGNAL(424),
    IO_URING_SETUP(425),
    IO_URING_ENTER(426),
    PIDFD_OPEN(434),
    PIDFD_GETFD(438),
    PROCESS_MADVISE(440);

    private static final MethodHandle SYSCALL = Libc.function(
            "syscall",
            FunctionDescriptor.of(
                    JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG),
            Linker.Option.firstVariadicArg(1),
            Linker.Option.captureCallState("errno"));
    private static final MethodHandle STRERROR = Libc.function("strerror", FunctionDescriptor.of(ADDRESS, JAVA_INT));
    private static final long ERRNO_OFFSET =
            Linker.Option.captureStateLayout().byteOffset(MemoryLayout.PathElement.groupElement("errno"));
    private static final ThreadLocal<MemorySegment> CALL_STATE =
            ThreadLocal.withInitial(() -> Arena.ofAuto().allocate(Linker.Option.captureStateLayout()));

    private final int number;

    Syscall(int number) {
        this.number = number;
    }

    int number() {
        return number;
    }

    /** Makes the call, again if a signal interrupts it, and returns its result or the negated error number. */
    long attempt(long... arguments) {
        long result;
        do {
            result = attemptOnce(arguments);
        } while (result == -Errno.EINTR && this != CLOSE);
        return result;
    }

    long attemptOnce(long... arguments) {
        MemorySegment state = CALL_STATE.get();
        try {
            long result = (long) SYSCALL.invokeExact(
                    state,
                    (long) number,
                    argument(arguments, 0),
                    argument(arguments, 1),
                    argument(arguments, 2),
                    argument(arguments, 3),
                    argument(arguments, 4),
                    argument(arguments, 5));
            return result != -1 ? result : -state.get(JAVA_INT, ERRNO_OFFSET);
        } catch (Throwable e) {
            throw Libc.unexpected(e);
        }
    }

    long call(long... arguments) throws IOException {
        return check(attempt(arguments));
    }

    /** Turns a negated error number from this call into an exception. */
    public long check(long result) throws IOException {
        if (result < 0) {
            throw new IOException(name().toLowerCase(Locale.ROOT) + " failed: " + describe((int) -result));
        }
        return result;
    }

    static long argument(long[] arguments, int index) {
        return index < arguments.length ? arguments[index] : 0;
    }

    static String describe(int errno) {
        try {
            return ((MemorySegment) STRERROR.invokeExact(errno))
                    .reinterpret(Integer.MAX_VALUE)
                    .getString(0);
        } catch (Throwable e) {
            throw Libc.unexpected(e);
        }
    }
}
