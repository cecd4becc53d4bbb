package io.kerf.fold.linux;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/**
 * A process with every thread held by {@code ptrace}. Signals sent meanwhile stay pending.
 *
 * <p>All calls must come from one platform thread, and after {@link #resume} or any failure that thread must
 * end, unless the escort is on duty: nothing else sees to threads that had not stopped yet, or that were killed.
 */
public final class StoppedProcess {
    private static final Duration PATIENCE = Duration.ofSeconds(5);
    private static final Duration HASTE = Duration.ofMillis(100);
    private static final long POLL_NANOS = 50_000;

    private final GuardedProcess process;
    private final Escort escort;
    private final Set<Integer> stopped = new HashSet<>();

    private StoppedProcess(GuardedProcess process, Escort escort) {
        this.process = process;
        this.escort = escort;
    }

    /** Stops every thread, including those that start meanwhile. Gives up sooner once {@code cancelled}. */
    public static StoppedProcess stop(GuardedProcess process, Escort escort, BooleanSupplier cancelled)
            throws IOException {
        var result = new StoppedProcess(process, escort);
        long start = System.nanoTime();
        BooleanSupplier givenUp =
                () -> System.nanoTime() - start > (cancelled.getAsBoolean() ? HASTE : PATIENCE).toNanos();
        try {
            result.requireAlive();
            for (var stopping = result.seizeNewThreads(); !stopping.isEmpty(); stopping = result.seizeNewThreads()) {
                result.awaitStops(stopping, givenUp);
            }
            result.awaitLodgers();
            result.requireAlive();
        } catch (IOException e) {
            result.resume();
            throw e;
        }
        return result;
    }

    /** From here on the kernel kills the process if the tracing thread ends without resuming it. */
    private void killIfAbandoned() throws IOException {
        if (!escort.isOnDuty()) {
            Ptrace.request(Ptrace.SETOPTIONS, process.pid(), Ptrace.O_TRACESYSGOOD | Ptrace.O_EXITKILL);
        }
    }

    /** The kernel frees the robust mutexes of a thread that ends, but by then it no longer waits for missing pages. */
    public void requireNoRobustMutexHeld(ProcessMemory memory) throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment word = arena.allocate(JAVA_LONG);
            MemorySegment length = arena.allocate(JAVA_LONG);
            for (int thread : stopped) {
                Syscall.GET_ROBUST_LIST.call(thread, word.address(), length.address());
                long head = word.get(JAVA_LONG, 0);
                if (head != 0) {
                    memory.read(head, word);
                }
                // An empty list points to itself.
                if (word.get(JAVA_LONG, 0) != head) {
                    throw new IOException("one of its threads holds a robust mutex");
                }
            }
        }
    }

    /** Borrows the main thread for system calls. Should that fail half-way, the process must be killed. */
    public Injector borrowThread(ProcessMemory memory, List<Mapping> mappings) throws IOException {
        killIfAbandoned();
        return new Injector(process, memory, mappings);
    }

    /** From here on the process stays traced while it runs. */
    public void putUnderEscort() throws IOException {
        escort.begin(stopped);
    }

    public void resume() {
        for (int thread : stopped) {
            if (escort.isOnDuty()) {
                Ptrace.leaveInterrupt(thread);
            } else {
                Ptrace.attempt(Ptrace.DETACH, thread, 0);
            }
        }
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
        } else if (!escort.isOwnThread(thread)) {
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
                if (escort.isOnDuty() && Ptrace.attempt(Ptrace.INTERRUPT, thread, 0) == 0) {
                    seized.add(thread);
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
            if (!takeStop(stopping) && givenUp.getAsBoolean()) {
                throw new IOException("a thread did not stop");
            }
        }
    }

    /** A parent goes on from {@code vfork} shortly before its child reports the new program. */
    private void awaitLodgers() throws IOException {
        for (long start = System.nanoTime(); escort.hasLodgers(); takeStop(new HashSet<>())) {
            if (System.nanoTime() - start > HASTE.toNanos()) {
                throw new IOException("a child process shares its address space");
            }
        }
    }

    /** Returns whether there was one; if not, it has waited a little. */
    private boolean takeStop(Set<Integer> stopping) throws IOException {
        Ptrace.Stop stop = Ptrace.next(false);
        if (stop == null) {
            LockSupport.parkNanos(POLL_NANOS);
            return false;
        }
        int thread = stop.thread();
        if (stop.exited()) {
            stopping.remove(thread);
            stopped.remove(thread);
            escort.pass(stop);
        } else if (!escort.isOwnThread(thread)) {
            escort.pass(stop);
        } else if (stop.isInterrupt()) {
            stopping.remove(thread);
            stopped.add(thread);
            Interruptions.hide(thread);
        } else {
            if (stop.isExec() && Ptrace.eventMessage(thread) != thread) {
                // It has taken its leader's ID, and its own ends unreported.
                stopping.remove(Ptrace.eventMessage(thread));
                stopped.remove(thread);
                stopping.add(thread);
            }
            // A signal or an event got there first. Let it through, and stop again before any handler runs.
            Ptrace.attempt(Ptrace.INTERRUPT, thread, 0);
            escort.pass(stop);
        }
        return true;
    }
}
