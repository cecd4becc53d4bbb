package io.kerf.posix;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.util.Arrays;
import java.util.Locale;

/**
 * The C library's functions, on 64-bit Linux. All take only integers and pointers, which both supported ABIs pass in
 * the same registers, so one method handle serves them all: linking one per signature would slow every start.
 */
enum Libc {
    CLOSE,
    FCHMOD,
    FCHMODAT,
    FCHOWNAT,
    FGETXATTR(true),
    FLISTXATTR(true),
    FREMOVEXATTR,
    FSETXATTR,
    FTRUNCATE,
    FUTIMENS,
    GETDENTS64(true),
    LGETXATTR(true),
    LINKAT,
    LLISTXATTR(true),
    LREMOVEXATTR,
    LSEEK(true),
    LSETXATTR,
    MKDIRAT,
    OPENAT,
    PREAD(true),
    PWRITE(true),
    READLINKAT(true),
    RENAMEAT,
    STATX,
    STRERROR(true),
    SYMLINKAT,
    SYSCALL(true),
    UNLINKAT,
    UTIMENSAT;

    static final boolean ARM = System.getProperty("os.arch").equals("aarch64");

    private static final int EINTR = 4;

    private final boolean returnsLong;
    private final long address;

    Libc() {
        this(false);
    }

    Libc(boolean returnsLong) {
        this.returnsLong = returnsLong;
        this.address = Linker.nativeLinker()
                .defaultLookup()
                .find(name().toLowerCase(Locale.ROOT))
                .orElse(MemorySegment.NULL)
                .address();
    }

    static boolean isAvailable() {
        return System.getProperty("os.name").equals("Linux")
                && (ARM || System.getProperty("os.arch").equals("amd64"))
                && Arrays.stream(values()).allMatch(function -> function.address != 0);
    }

    long call(long a, long b, long c) {
        return call(a, b, c, 0, 0);
    }

    /** Returns the result, or minus errno. Interrupted calls are repeated. */
    long call(long a, long b, long c, long d, long e) {
        MemorySegment state = Scratch.get().callState;
        while (true) {
            long result;
            try {
                result = (long) Link.HANDLE.invokeExact(MemorySegment.ofAddress(address), state, a, b, c, d, e);
            } catch (Throwable impossible) {
                throw new IllegalStateException("cannot call " + this, impossible);
            }
            result = returnsLong ? result : (int) result;
            if (result != -1) {
                return result;
            }
            int errno = state.get(JAVA_INT, 0);
            // Linux has closed the descriptor even when close was interrupted.
            if (errno != EINTR || this == CLOSE) {
                return -errno;
            }
        }
    }

    private static final class Link {
        static final MethodHandle HANDLE = Linker.nativeLinker()
                .downcallHandle(
                        FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG),
                        Linker.Option.captureCallState("errno"),
                        Linker.Option.firstVariadicArg(1));
    }
}
