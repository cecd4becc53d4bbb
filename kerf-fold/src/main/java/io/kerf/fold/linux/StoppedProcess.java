package io.kerf.fold.linux;

import java.io.IOException;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/**
 * A process with every thread held by {@code ptrace}. Signals sent meanwhile stay pending.
 *
 * <p>All calls must come from one platform thread, and that thread must end after {@link #resume} or any failure:
 * only its end lets go of threads that had not stopped yet, or that were killed.
 */
public final class StoppedProcess {
    private static final Duration PATIENCE = Duration.ofSeconds(5);
    private static final Duration HASTE = Duration.ofMillis(100);
    private static final long POLL_NANOS = 50_000;
    private static final long RESTART_UNLESS_HANDLED = -514;

    /**
     * Calls that a mere stop fails with EINTR, by signal(7): socket reads, writes and accepts with a timeout, semop,
     * sigtimedwait and epoll. They have done nothing by then, so they can start again.
     */
    private static final Set<Long> RESTARTABLE =
            Set.of(0L, 1L, 19L, 20L, 43L, 44L, 45L, 46L, 47L, 65L, 128L, 220L, 232L, 281L, 288L, 299L, 307L, 441L);

    private final GuardedProcess process;
    private final Set<Integer> stopped = new HashSet<>();

    private StoppedProcess(GuardedProcess process) {
        this.process = process;
    }

    /** Stops every thread, including those that start meanwhile. Gives up sooner once {@code cancelled}. */
    public static StoppedProcess stop(GuardedProcess process, BooleanSupplier cancelled) throws IOException {
        var result = new StoppedProcess(process);
        long start = System.nanoTime();
        BooleanSupplier givenUp =
                () -> System.nanoTime() - start > (cancelled.getAsBoolean() ? HASTE : PATIENCE).toNanos();
        try {
            result.requireAlive();
            for (var stopping = result.seizeNewThreads(); !stopping.isEmpty(); stopping = result.seizeNewThreads()) {
                result.awaitStops(stopping, givenUp);
            }
            result.requireAlive();
        } catch (IOException e) {
            result.resume();
            throw e;
        }
        return result;
    }

    /** From here on the kernel kills the process if the tracing thread ends without resuming it. */
    public void killIfAbandoned() throws IOException {
        Ptrace.request(Ptrace.SETOPTIONS, process.pid(), Ptrace.O_TRACESYSGOOD | Ptrace.O_EXITKILL);
    }

    /** Borrows the main thread for system calls. Should that fail half-way, the process must be killed. */
    public Injector borrowThread(ProcessMemory memory, List<Mapping> mappings) throws IOException {
        killIfAbandoned();
        return new Injector(process, memory, mappings);
    }

    public void resume() {
        stopped.forEach(thread -> Ptrace.attempt(Ptrace.DETACH, thread, 0));
        stopped.clear();
    }

    private void requireAlive() throws IOException {
        if (!process.isAlive()) {
            throw new IOException("the process has ended");
        }
    }

    /** An ID may pass to a stranger until it is seized. Seizing does not stop it, and our thread's end lets it go. */
    private void requireOwn(int thread) throws IOException {
        if (thread == process.pid()) {
            requireAlive();
        } else if (Syscall.TGKILL.attempt(process.pid(), thread, 0) == -Errno.ESRCH) {
            throw new IOException("a thread ended while it was being stopped");
        }
    }

    private Set<Integer> seizeNewThreads() throws IOException {
        var seized = new HashSet<Integer>();
        boolean vanished;
        // A thread that ends before we seize it may have started another that the listing missed.
        do {
            vanished = false;
            for (int thread : Proc.threads(process.pid())) {
                if (stopped.contains(thread) || seized.contains(thread)) {
                    continue;
                }
                long result = Ptrace.attempt(Ptrace.SEIZE, thread, Ptrace.O_TRACESYSGOOD);
                if (result < 0 && thread != process.pid() && Proc.hasExited(thread)) {
                    vanished = true;
                    continue;
                }
                Syscall.PTRACE.check(result);
                requireOwn(thread);
                Ptrace.attempt(Ptrace.INTERRUPT, thread, 0);
                seized.add(thread);
            }
        } while (vanished && seized.isEmpty() && process.isAlive());
        return seized;
    }

    private void awaitStops(Set<Integer> stopping, BooleanSupplier givenUp) throws IOException {
        while (!stopping.isEmpty()) {
            Ptrace.Stop stop = Ptrace.next(false);
            if (stop == null) {
                if (givenUp.getAsBoolean()) {
                    throw new IOException("a thread did not stop");
                }
                LockSupport.parkNanos(POLL_NANOS);
            } else if (stop.exited()) {
                stopping.remove(stop.thread());
                stopped.remove(stop.thread());
            } else if (stop.isInterrupt()) {
                stopping.remove(stop.thread());
                stopped.add(stop.thread());
                hideInterruption(stop.thread());
            } else {
                // A signal got there first. Deliver it, and stop again before its handler runs.
                Ptrace.attempt(Ptrace.INTERRUPT, stop.thread(), 0);
                Ptrace.attempt(Ptrace.CONT, stop.thread(), stop.signal());
            }
        }
    }

    private static void hideInterruption(int thread) throws IOException {
        long[] registers = Ptrace.registers(thread);
        if (registers[Ptrace.RAX] == -Errno.EINTR && RESTARTABLE.contains(registers[Ptrace.ORIG_RAX])) {
            registers[Ptrace.RAX] = RESTART_UNLESS_HANDLED;
            Ptrace.setRegisters(thread, registers);
        }
    }
}
