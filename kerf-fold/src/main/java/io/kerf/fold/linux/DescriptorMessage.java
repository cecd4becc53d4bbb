package io.kerf.fold.linux;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/** An empty datagram that carries descriptors: a {@code msghdr} followed by its {@code SCM_RIGHTS} part. */
final class DescriptorMessage {
    private static final int CONTROL_POINTER = 32;
    private static final int CONTROL_LENGTH = 40;
    private static final int CONTROL = 56;
    private static final int CONTROL_HEADER_BYTES = 16;
    private static final int SOL_SOCKET = 1;
    private static final int SCM_RIGHTS = 1;

    static final int FIRST_DESCRIPTOR = CONTROL + CONTROL_HEADER_BYTES;

    private DescriptorMessage() {}

    static long bytes(int count) {
        return FIRST_DESCRIPTOR + (long) Integer.BYTES * count;
    }

    /** Fills in a message that will lie at {@code address}, which may be in another process. */
    static void layOut(MemorySegment message, long address, int... numbers) {
        long controlBytes = bytes(numbers.length) - CONTROL;
        message.set(JAVA_LONG, CONTROL_POINTER, address + CONTROL);
        message.set(JAVA_LONG, CONTROL_LENGTH, controlBytes);
        message.set(JAVA_LONG, CONTROL, controlBytes);
        message.set(JAVA_INT, CONTROL + 8, SOL_SOCKET);
        message.set(JAVA_INT, CONTROL + 12, SCM_RIGHTS);
        MemorySegment.copy(numbers, 0, message, JAVA_INT, FIRST_DESCRIPTOR, numbers.length);
    }

    static void send(Descriptor socket, int... numbers) throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment message = arena.allocate(bytes(numbers.length), Long.BYTES);
            layOut(message, message.address(), numbers);
            Syscall.SENDMSG.call(socket.number(), message.address(), Descriptor.MSG_DONTWAIT | Descriptor.MSG_NOSIGNAL);
        }
    }

    /** Receives the oldest message with no room for its descriptors, which closes them. */
    static void discard(Descriptor socket) throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            Syscall.RECVMSG.call(socket.number(), arena.allocate(CONTROL, 8).address(), Descriptor.MSG_DONTWAIT);
        }
    }
}
