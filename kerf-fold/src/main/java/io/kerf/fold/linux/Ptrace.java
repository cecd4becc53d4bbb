package io.kerf.fold.linux;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;

/** The {@code ptrace} requests in use. The kernel accepts them only from the thread that attached. */
final class Ptrace {
    static final int CONT = 7;
    static final int DETACH = 17;
    static final int SYSCALL = 24;
    static final int SETOPTIONS = 0x4200;
    static final int SEIZE = 0x4206;
    static final int INTERRUPT = 0x4207;
    static final int O_TRACESYSGOOD = 1;
    static final int O_TRACE_BIRTHS_AND_EXEC = 0x2 | 0x4 | 0x8 | 0x10;
    static final int O_EXITKILL = 0x100000;

    // Indices into user_regs_struct.
    static final int RAX = 10;
    static final int ORIG_RAX = 15;
    static final int RIP = 16;
    static final int[] ARGUMENT_REGISTERS = {14, 13, 12, 7, 9, 8};

    private static final int REGISTERS = 27;
    private static final int GETREGS = 12;
    private static final int SETREGS = 13;
    private static final int GETEVENTMSG = 0x4201;
    private static final int GETSIGINFO = 0x4202;
    private static final int LISTEN = 0x4208;
    private static final int GETSIGMASK = 0x420a;
    private static final int SETSIGMASK = 0x420b;
    private static final int GET_RSEQ_CONFIGURATION = 0x420f;
    private static final int SIGINFO_WORDS = 16;
    private static final int SIGTRAP = 5;
    private static final int EVENT_FORK = 1;
    private static final int EVENT_CLONE = 3;
    private static final int EVENT_EXEC = 4;
    private static final int EVENT_STOP = 128;
    private static final int WNOHANG = 1;
    private static final int OWN_TRACEES = 0x40000000 | 0x20000000;

    private Ptrace() {}

    /** How a wait ended. */
    sealed interface Outcome {}

    /** A wait that ended without a change. */
    enum NoStop implements Outcome {
        INTERRUPTED,
        NO_TRACEE
    }

    /** A change in the state of a traced thread. */
    record Stop(int thread, int status) implements Outcome {
        boolean exited() {
            return (status & 0xff) != 0x7f;
        }

        boolean isInterrupt() {
            return !exited() && event() == EVENT_STOP;
        }

        /** After a fork, vfork or clone. */
        boolean isBirth() {
            return !exited() && event() >= EVENT_FORK && event() <= EVENT_CLONE;
        }

        boolean isExec() {
            return !exited() && event() == EVENT_EXEC;
        }

        boolean isSignal() {
            return !exited() && event() == 0 && !isSyscall();
        }

        boolean isSyscall() {
            return !exited() && signal() == (0x80 | SIGTRAP);
        }

        int signal() {
            return status >>> 8 & 0xff;
        }

        private int event() {
            return status >>> 16;
        }
    }

    static long attempt(int request, int thread, long data) {
        return Syscall.PTRACE.attempt(request, thread, 0, data);
    }

    static void request(int request, int thread, long data) throws IOException {
        Syscall.PTRACE.check(attempt(request, thread, data));
    }

    /** The next change among the calling thread's tracees, or null if there is none and {@code block} is false. */
    static @Nullable Stop next(boolean block) throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment status = arena.allocate(JAVA_INT);
            long thread = Syscall.WAIT4.call(-1, status.address(), OWN_TRACEES | (block ? 0 : WNOHANG), 0);
            return thread == 0 ? null : new Stop((int) thread, status.get(JAVA_INT, 0));
        }
    }

    /** Waits for the next change among the calling thread's tracees, or for a {@link Bell}. */
    static Outcome awaitAny() {
        return await(-1);
    }

    /** The next change of one thread, or null if it is no tracee. */
    static @Nullable Stop awaitOne(int thread) {
        Outcome outcome;
        do {
            outcome = await(thread);
        } while (outcome == NoStop.INTERRUPTED);
        return outcome instanceof Stop stop ? stop : null;
    }

    /** Lets a thread run on from an interrupt and stay traced. If job control has stopped it, it stays stopped. */
    static void leaveInterrupt(int thread) {
        try {
            attempt((int) get(GETSIGINFO, thread, SIGINFO_WORDS)[0] == SIGTRAP ? CONT : LISTEN, thread, 0);
        } catch (IOException killed) {
            // Its end will be reported next.
        }
    }

    /** The ID that a birth or an exec has to tell, or 0 if the thread has been killed since. */
    static int eventMessage(int thread) {
        try {
            return (int) get(GETEVENTMSG, thread, 1)[0];
        } catch (IOException killed) {
            return 0;
        }
    }

    static long[] registers(int thread) throws IOException {
        return get(GETREGS, thread, REGISTERS);
    }

    static void setRegisters(int thread, long[] registers) throws IOException {
        set(SETREGS, thread, registers);
    }

    static long signalMask(int thread) throws IOException {
        return get(GETSIGMASK, thread, 1)[0];
    }

    static void setSignalMask(int thread, long mask) throws IOException {
        set(SETSIGMASK, thread, mask);
    }

    /** The address of the thread's {@code struct rseq}, or 0. */
    static long rseqArea(int thread) throws IOException {
        return get(GET_RSEQ_CONFIGURATION, thread, 3)[0];
    }

    private static Outcome await(int which) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment status = arena.allocate(JAVA_INT);
            long thread = Syscall.WAIT4.attemptOnce(which, status.address(), OWN_TRACEES, 0);
            if (thread < 0) {
                return thread == -Errno.EINTR ? NoStop.INTERRUPTED : NoStop.NO_TRACEE;
            }
            return new Stop((int) thread, status.get(JAVA_INT, 0));
        }
    }

    private static long[] get(int request, int thread, int words) throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment data = arena.allocate(JAVA_LONG, words);
            Syscall.PTRACE.call(request, thread, data.byteSize(), data.address());
            return data.toArray(JAVA_LONG);
        }
    }

    private static void set(int request, int thread, long... words) throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment data = arena.allocateFrom(JAVA_LONG, words);
            Syscall.PTRACE.call(request, thread, data.byteSize(), data.address());
        }
    }
}
