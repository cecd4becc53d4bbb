package io.kerf.fold.linux;

import java.io.IOException;
import java.util.Set;
import java.util.function.Predicate;

/** Keeps a traced thread from noticing that it was stopped in a system call. */
final class Interruptions {
    private static final long RESTART_UNLESS_HANDLED = -514;
    private static final int SIGTIMEDWAIT = 128;
    private static final int SEMTIMEDOP = 220;
    private static final int EPOLL_WAIT = 232;
    private static final int EPOLL_PWAIT = 281;
    private static final int EPOLL_PWAIT2 = 441;

    /**
     * Calls that a mere stop fails with EINTR, by signal(7): socket reads, writes and accepts with a timeout, semop,
     * sigtimedwait and epoll. They have done nothing by then, so they can start again.
     */
    private static final Set<Long> RESTARTABLE =
            Set.of(0L, 1L, 19L, 20L, 43L, 44L, 45L, 46L, 47L, 65L, 128L, 220L, 232L, 281L, 288L, 299L, 307L, 441L);

    private Interruptions() {}

    /** Has the stopped thread's call start again, unless a signal handler runs first. */
    static void hide(int thread) {
        hideIf(thread, _ -> true);
    }

    /** For stops that can recur without end, and would then put off a timeout for ever. */
    static void hideUnlessTimed(int thread) {
        hideIf(thread, registers -> !isTimed(registers));
    }

    private static boolean isTimed(long[] registers) {
        return switch ((int) registers[Ptrace.ORIG_RAX]) {
            case EPOLL_WAIT, EPOLL_PWAIT -> (int) registers[Ptrace.ARGUMENT_REGISTERS[3]] >= 0;
            case EPOLL_PWAIT2, SEMTIMEDOP -> registers[Ptrace.ARGUMENT_REGISTERS[3]] != 0;
            case SIGTIMEDWAIT -> registers[Ptrace.ARGUMENT_REGISTERS[2]] != 0;
            default -> false;
        };
    }

    private static void hideIf(int thread, Predicate<long[]> isWanted) {
        try {
            long[] registers = Ptrace.registers(thread);
            if (registers[Ptrace.RAX] == -Errno.EINTR
                    && RESTARTABLE.contains(registers[Ptrace.ORIG_RAX])
                    && isWanted.test(registers)) {
                registers[Ptrace.RAX] = RESTART_UNLESS_HANDLED;
                Ptrace.setRegisters(thread, registers);
            }
        } catch (IOException killed) {
            // Its end will be reported next.
        }
    }
}
