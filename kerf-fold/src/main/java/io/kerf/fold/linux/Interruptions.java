package io.kerf.fold.linux;

import java.io.IOException;
import java.util.Set;

/** Keeps a traced thread from noticing that it was stopped in a system call. */
final class Interruptions {
    private static final long RESTART_UNLESS_HANDLED = -514;

    /**
     * Calls that a mere stop fails with EINTR, by signal(7): socket reads, writes and accepts with a timeout, semop,
     * sigtimedwait and epoll. They have done nothing by then, so they can start again.
     */
    private static final Set<Long> RESTARTABLE =
            Set.of(0L, 1L, 19L, 20L, 43L, 44L, 45L, 46L, 47L, 65L, 128L, 220L, 232L, 281L, 288L, 299L, 307L, 441L);

    private Interruptions() {}

    /** Has the stopped thread's call start again, unless a signal handler runs first. */
    static void hide(int thread) {
        try {
            long[] registers = Ptrace.registers(thread);
            if (registers[Ptrace.RAX] == -Errno.EINTR && RESTARTABLE.contains(registers[Ptrace.ORIG_RAX])) {
                registers[Ptrace.RAX] = RESTART_UNLESS_HANDLED;
                Ptrace.setRegisters(thread, registers);
            }
        } catch (IOException killed) {
            // Its end will be reported next.
        }
    }
}
