package io.kerf.fold.linux;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.util.ArrayList;
import java.util.List;

/** {@code posix_spawn}, which unlike {@link ProcessBuilder} can hand down sockets and start a new session. */
final class Spawn {
    private static final int SETSIGMASK = 0x08;
    private static final int SETSID = 0x80;

    /** More than any of glibc's spawn structures takes. */
    private static final int STRUCT_BYTES = 512;

    private static final MethodHandle INIT_ACTIONS = link("posix_spawn_file_actions_init", ADDRESS);
    private static final MethodHandle DESTROY_ACTIONS = link("posix_spawn_file_actions_destroy", ADDRESS);
    private static final MethodHandle ADD_DUP = link("posix_spawn_file_actions_adddup2", ADDRESS, JAVA_INT, JAVA_INT);
    private static final MethodHandle ADD_CLOSE_FROM =
            link("posix_spawn_file_actions_addclosefrom_np", ADDRESS, JAVA_INT);
    private static final MethodHandle INIT_ATTRIBUTES = link("posix_spawnattr_init", ADDRESS);
    private static final MethodHandle SET_FLAGS = link("posix_spawnattr_setflags", ADDRESS, JAVA_INT);
    private static final MethodHandle SPAWN = link("posix_spawn", ADDRESS, ADDRESS, ADDRESS, ADDRESS, ADDRESS, ADDRESS);

    private Spawn() {}

    /** Starts a program whose descriptors are exactly {@code inherited}, numbered from 0, and returns its ID. */
    static int inNewSession(List<String> command, List<String> environment, List<Descriptor> inherited)
            throws IOException {
        int count = inherited.size();
        // Copies above the target numbers cannot be overwritten before their turn.
        var copies = new ArrayList<Descriptor>();
        try (Arena arena = Arena.ofConfined()) {
            for (Descriptor descriptor : inherited) {
                copies.add(descriptor.duplicateFrom(count));
            }
            MemorySegment actions = arena.allocate(STRUCT_BYTES, Long.BYTES);
            MemorySegment attributes = arena.allocate(STRUCT_BYTES, Long.BYTES);
            MemorySegment pid = arena.allocate(JAVA_INT);
            call(INIT_ACTIONS, actions);
            try {
                for (int i = 0; i < count; i++) {
                    call(ADD_DUP, actions, copies.get(i).number(), i);
                }
                call(ADD_CLOSE_FROM, actions, count);
                call(INIT_ATTRIBUTES, attributes);
                call(SET_FLAGS, attributes, SETSID | SETSIGMASK);
                MemorySegment path = arena.allocateFrom(command.getFirst());
                call(SPAWN, pid, path, actions, attributes, strings(arena, command), strings(arena, environment));
            } finally {
                call(DESTROY_ACTIONS, actions);
            }
            return pid.get(JAVA_INT, 0);
        } finally {
            copies.forEach(Descriptor::close);
        }
    }

    /** Waits for a program that was started here, and returns whether it succeeded. */
    static boolean await(int pid) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment status = arena.allocate(JAVA_INT);
            return Syscall.WAIT4.attempt(pid, status.address(), 0, 0) == pid && status.get(JAVA_INT, 0) == 0;
        }
    }

    private static MemorySegment strings(Arena arena, List<String> values) {
        MemorySegment table = arena.allocate(ADDRESS, values.size() + 1L);
        for (int i = 0; i < values.size(); i++) {
            table.setAtIndex(ADDRESS, i, arena.allocateFrom(values.get(i)));
        }
        return table;
    }

    private static void call(MethodHandle function, Object... arguments) throws IOException {
        int errno;
        try {
            errno = (int) function.invokeWithArguments(arguments);
        } catch (Throwable e) {
            throw Libc.unexpected(e);
        }
        if (errno != 0) {
            throw new IOException("cannot start a process: " + Syscall.describe(errno));
        }
    }

    private static MethodHandle link(String name, MemoryLayout... arguments) {
        return Libc.function(name, FunctionDescriptor.of(JAVA_INT, arguments));
    }
}
