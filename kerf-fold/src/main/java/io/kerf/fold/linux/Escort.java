package io.kerf.fold.linux;

import java.io.IOException;
import java.util.HashSet;
import java.util.Set;
import java.util.function.BooleanSupplier;

/**
 * Goes on tracing a process that runs with pages missing, so that each child that it forks starts stopped. The child is
 * let go once it has all its memory. Should we die first, the kernel kills both.
 *
 * <p>All calls must come from the tracing thread.
 */
public final class Escort {
    private static final int OPTIONS = Ptrace.O_TRACESYSGOOD | Ptrace.O_EXITKILL | Ptrace.O_TRACE_BIRTHS_AND_EXEC;

    private final int pid;
    private final BooleanSupplier awaitChildren;

    /** Children that run in the process's own memory, as after {@code vfork}. They too may fork. */
    private final Set<Integer> lodgers = new HashSet<>();

    private boolean isOnDuty;

    /** {@code awaitChildren} waits until no child lacks pages, and returns false if that cannot come about. */
    public Escort(GuardedProcess process, BooleanSupplier awaitChildren) {
        this.pid = process.pid();
        this.awaitChildren = awaitChildren;
    }

    /** Once it is, it stays so. */
    public boolean isOnDuty() {
        return isOnDuty;
    }

    /** Passes the stops of the running process until it has ended, or a {@link Bell} rings and it is recalled. */
    public void accompany(BooleanSupplier isRecalled) {
        while (!isRecalled.getAsBoolean()) {
            switch (Ptrace.awaitAny()) {
                case Ptrace.Stop stop -> pass(stop);
                case Ptrace.NoStop.INTERRUPTED -> {}
                case Ptrace.NoStop.NO_TRACEE -> {
                    return;
                }
            }
        }
    }

    /** Takes over all the stopped threads of the process. Those that they start are traced from birth. */
    void begin(Set<Integer> threads) throws IOException {
        isOnDuty = true;
        for (int thread : threads) {
            Ptrace.request(Ptrace.SETOPTIONS, thread, OPTIONS);
        }
    }

    boolean isOwnThread(int thread) {
        return Syscall.TGKILL.attempt(pid, thread, 0) != -Errno.ESRCH;
    }

    boolean hasLodgers() {
        return !lodgers.isEmpty();
    }

    /** Lets a thread go on from a stop as if it were not traced. */
    void pass(Ptrace.Stop stop) {
        int thread = stop.thread();
        if (stop.exited()) {
            lodgers.remove(thread);
        } else if (!isOwnThread(thread) && !lodgers.contains(thread)) {
            receive(thread);
        } else if (stop.isInterrupt()) {
            Interruptions.hideUnlessTimed(thread);
            Ptrace.leaveInterrupt(thread);
        } else if (stop.isExec() && lodgers.remove(thread)) {
            // A thread takes its leader's ID when it replaces the program.
            lodgers.remove(Ptrace.eventMessage(thread));
            Ptrace.attempt(Ptrace.DETACH, thread, 0);
        } else if (stop.isSignal()) {
            // Untraced, an ignored signal would not have interrupted anything.
            Interruptions.hideUnlessTimed(thread);
            Ptrace.attempt(Ptrace.CONT, thread, stop.signal());
        } else {
            if (stop.isBirth()) {
                awaitBorn(Ptrace.eventMessage(thread));
            }
            Ptrace.attempt(Ptrace.CONT, thread, 0);
        }
    }

    /** The parent waits too, so that its address map still shows what the child was given. */
    private void awaitBorn(int child) {
        if (child > 0 && !isOwnThread(child) && !lodgers.contains(child)) {
            // Without its pages it may never reach its first stop. Only a tracee can be interrupted.
            if (!awaitChildren.getAsBoolean() && Ptrace.attempt(Ptrace.INTERRUPT, child, 0) == 0) {
                Syscall.KILL.attempt(child, GuardedProcess.SIGKILL);
            }
            Ptrace.Stop first = Ptrace.awaitOne(child);
            if (first != null) {
                pass(first);
            }
        }
    }

    /** Deals with a new process, which has yet to run its first instruction. */
    private void receive(int child) {
        if (Proc.sharesMemory(pid, child)) {
            lodgers.add(child);
            Ptrace.leaveInterrupt(child);
        } else if (awaitChildren.getAsBoolean()) {
            Ptrace.attempt(Ptrace.DETACH, child, 0);
        } else {
            // Until we have waited for it, its ID cannot name another process.
            Syscall.KILL.attempt(child, GuardedProcess.SIGKILL);
        }
    }
}
