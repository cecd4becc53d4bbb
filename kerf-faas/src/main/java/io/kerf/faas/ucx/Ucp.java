package io.kerf.faas.ucx;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.lang.invoke.MethodHandle;
import java.util.Arrays;
import java.util.Collections;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The functions of libucp. All that are used take integers and pointers alone, which x86-64 passes alike. */
final class Ucp {
    static final int IN_PROGRESS = 1;

    private static final int LAST_ERROR = -100;
    private static final int ARGUMENTS = 6;

    /** UCX reads these as it is loaded. Its signal handlers and hooks on mmap would bring the JVM down. */
    private static final Map<String, String> REQUIRED =
            Map.of("UCX_ERROR_SIGNALS", "", "UCX_DEBUG_SIGNO", "0", "UCX_MEM_EVENTS", "no");

    private static final Map<String, String> DEFAULTS =
            Map.of("UCX_TLS", "^sm", "UCX_LOG_FILE", "stderr", "UCX_WARN_UNUSED_ENV_VARS", "n");

    private static @Nullable Ucp loaded;

    private final SymbolLookup library;
    private final Map<String, MethodHandle> functions = new ConcurrentHashMap<>();

    private Ucp(SymbolLookup library) {
        this.library = library;
    }

    static synchronized Ucp load() throws IOException {
        if (loaded == null) {
            var libc = new Ucp(Linker.nativeLinker().defaultLookup());
            REQUIRED.forEach((name, value) -> libc.setVariable(name, value, 1));
            DEFAULTS.forEach((name, value) -> libc.setVariable(name, value, 0));
            try {
                loaded = new Ucp(SymbolLookup.libraryLookup("libucp.so.0", Arena.global()));
            } catch (IllegalArgumentException absent) {
                throw new IOException("UCX is not installed (libucp.so.0; Debian's package is libucx0)", absent);
            }
        }
        return loaded;
    }

    /** Returns the whole register, of which a caller takes as much as the function's type has. */
    long call(String function, long... arguments) {
        long[] all = Arrays.copyOf(arguments, ARGUMENTS);
        try {
            return (long) functions
                    .computeIfAbsent(function, this::link)
                    .invokeExact(all[0], all[1], all[2], all[3], all[4], all[5]);
        } catch (Throwable e) {
            throw new IllegalStateException("cannot call " + function, e);
        }
    }

    /** For functions that return {@code ucs_status_t}, which is one byte. */
    void check(String function, long... arguments) throws IOException {
        byte status = (byte) call(function, arguments);
        if (status != 0) {
            throw failure(function, status);
        }
    }

    /** For functions that put what they make at their last argument. */
    long create(String function, long... arguments) throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment made = arena.allocate(ADDRESS);
            long[] all = Arrays.copyOf(arguments, arguments.length + 1);
            all[arguments.length] = made.address();
            check(function, all);
            return made.get(JAVA_LONG, 0);
        }
    }

    /** For functions that start a request. Returns it, or 0 if it is complete already. */
    long start(String function, long... arguments) throws IOException {
        long request = call(function, arguments);
        if (request < 0 && request >= LAST_ERROR) {
            throw failure(function, (byte) request);
        }
        return request;
    }

    IOException failure(String what, byte status) {
        String text = MemorySegment.ofAddress(call("ucs_status_string", status))
                .reinterpret(Long.MAX_VALUE)
                .getString(0);
        return new IOException("UCX: " + what + " failed: " + text);
    }

    static byte[] bytes(long address, long length) {
        return MemorySegment.ofAddress(address).reinterpret(length).toArray(JAVA_BYTE);
    }

    /** A zeroed parameter structure, larger than any of UCX's, that begins with the mask of its fields in use. */
    static MemorySegment parameters(Arena arena, int fields) {
        MemorySegment parameters = arena.allocate(512, Long.BYTES);
        parameters.set(JAVA_INT, 0, fields);
        return parameters;
    }

    private void setVariable(String name, String value, int overwrite) {
        try (Arena arena = Arena.ofConfined()) {
            call(
                    "setenv",
                    arena.allocateFrom(name).address(),
                    arena.allocateFrom(value).address(),
                    overwrite);
        }
    }

    private MethodHandle link(String function) {
        MemoryLayout[] words = Collections.nCopies(ARGUMENTS, JAVA_LONG).toArray(MemoryLayout[]::new);
        return Linker.nativeLinker()
                .downcallHandle(library.findOrThrow(function), FunctionDescriptor.of(JAVA_LONG, words));
    }
}
