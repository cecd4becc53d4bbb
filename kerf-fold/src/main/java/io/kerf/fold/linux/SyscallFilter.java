package io.kerf.fold.linux;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/**
 * Refuses the calls that would change a process's memory unseen. {@code MADV_GUARD_INSTALL} discards pages without an
 * event, so one that was missing would come back with its old content. io_uring can give that advice too, and writes
 * memory while every thread is stopped. Calls of the 32-bit interfaces have other numbers, and all fail.
 */
final class SyscallFilter {
    private static final int GUARD_INSTALL = 102;
    private static final int SET_NO_NEW_PRIVILEGES = 38;
    private static final int SET_MODE_FILTER = 1;

    private static final int LOAD = 0x20;
    private static final int JUMP = 0x05;
    private static final int JUMP_IF_EQUAL = 0x15;
    private static final int JUMP_IF_ANY_BIT = 0x45;
    private static final int RETURN = 0x06;

    /** Offsets in {@code struct seccomp_data}. */
    private static final int NUMBER = 0;

    private static final int ARCHITECTURE = 4;
    private static final int THIRD_ARGUMENT = 32;
    private static final int FOURTH_ARGUMENT = 40;

    private static final int X86_64 = 0xc000_003e;
    private static final int X32_CALL = 0x4000_0000;
    private static final int FAIL = 0x0005_0000;
    private static final int ALLOW = 0x7fff_0000;

    private static final long[] FILTER = {
        step(LOAD, ARCHITECTURE, 0),
        step(JUMP_IF_EQUAL, X86_64, 2),
        step(LOAD, NUMBER, 0),
        step(JUMP_IF_ANY_BIT, X32_CALL, 1),
        step(RETURN, FAIL | Errno.ENOSYS, 0),
        step(JUMP_IF_EQUAL, Syscall.IO_URING_SETUP.number(), 1),
        step(RETURN, FAIL | Errno.EPERM, 0),
        step(JUMP_IF_EQUAL, Syscall.IO_URING_ENTER.number(), 1),
        step(RETURN, FAIL | Errno.EPERM, 0),
        step(JUMP_IF_EQUAL, Syscall.MADVISE.number(), 2),
        step(LOAD, THIRD_ARGUMENT, 0),
        step(JUMP, 2, 0),
        step(JUMP_IF_EQUAL, Syscall.PROCESS_MADVISE.number(), 3),
        step(LOAD, FOURTH_ARGUMENT, 0),
        step(JUMP_IF_EQUAL, GUARD_INSTALL, 1),
        step(RETURN, FAIL | Errno.EINVAL, 0),
        step(RETURN, ALLOW, 0)
    };

    private SyscallFilter() {}

    /** A filter passes to children and cannot be taken off, so the start gets a thread that ends with it. */
    static int applyTo(Errand<Integer> start) throws IOException {
        return Errand.runOn(Thread.ofPlatform().name("kerf-spawn")::start, () -> {
            filterThisThread();
            return start.run();
        });
    }

    private static void filterThisThread() throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment steps = arena.allocateFrom(JAVA_LONG, FILTER);
            MemorySegment program = arena.allocateFrom(JAVA_LONG, FILTER.length, steps.address());
            Syscall.PRCTL.call(SET_NO_NEW_PRIVILEGES, 1);
            Syscall.SECCOMP.call(SET_MODE_FILTER, 0, program.address());
        }
    }

    /** A {@code struct sock_filter}. */
    private static long step(int code, int operand, int skippedIfFalse) {
        return code | (long) skippedIfFalse << 24 | (long) operand << 32;
    }
}
