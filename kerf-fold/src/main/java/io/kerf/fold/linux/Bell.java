package io.kerf.fold.linux;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;

/** Ends one thread's blocking system call, by a signal that does nothing else. A ring just before the call is lost. */
public final class Bell {
    /** A real-time signal that neither the C library nor the JVM uses. */
    private static final int SIGNAL = 58;

    private static final int SIG_UNBLOCK = 1;
    private static final int SIGACTION_BYTES = 152;
    private static final MethodHandle SIGACTION =
            Libc.function("sigaction", FunctionDescriptor.of(JAVA_INT, JAVA_INT, ADDRESS, ADDRESS));

    private final long thread;

    private Bell(long thread) {
        this.thread = thread;
    }

    /** The caller must be a platform thread. */
    public static Bell forThisThread() throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            // A handler must be native code, and getpid harms nothing. No flag asks for calls to be restarted.
            MemorySegment action = arena.allocate(SIGACTION_BYTES, Long.BYTES);
            action.set(ADDRESS, 0, Libc.addressOf("getpid"));
            if (!install(action)) {
                throw new IOException("cannot handle signal " + SIGNAL);
            }
            MemorySegment signals = arena.allocateFrom(JAVA_LONG, 1L << (SIGNAL - 1));
            Syscall.SIGPROCMASK.call(SIG_UNBLOCK, signals.address(), 0, signals.byteSize());
        }
        return new Bell(Syscall.GETTID.attempt());
    }

    public void ring() {
        Syscall.TGKILL.attempt(ProcessHandle.current().pid(), thread, SIGNAL);
    }

    private static boolean install(MemorySegment action) {
        try {
            return (int) SIGACTION.invokeExact(SIGNAL, action, MemorySegment.NULL) == 0;
        } catch (Throwable e) {
            throw Libc.unexpected(e);
        }
    }
}
