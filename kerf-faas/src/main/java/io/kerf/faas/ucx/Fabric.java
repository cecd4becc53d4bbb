package io.kerf.faas.ucx;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.function.LongConsumer;

/** This process's place on a UCX network. Nothing here is authenticated or encrypted. */
public final class Fabric implements AutoCloseable {
    private static final int FIELDS_ADDRESS_LENGTH_PROTECTION = 1 | 2 | 8;
    private static final int LOCAL_AND_REMOTE_READ = 1 | 256;

    private final Worker worker;
    private final byte[] address;

    /** What a reader needs to reach a region. */
    public record Key(long address, long length, byte[] packed) {}

    /** Memory that others may read. */
    public record Region(Key key, Runnable withdrawal) implements AutoCloseable {
        @Override
        public void close() {
            withdrawal.run();
        }
    }

    /** {@code devices} is UCX's list of them, such as {@code mlx5_0:1} or {@code eth0}; it listens on no other. */
    public Fabric(String devices) throws IOException {
        worker = new Worker(devices);
        address = worker.call(() -> take(
                buffer -> worker.ucp.call("ucp_worker_release_address", worker.handle, buffer),
                "ucp_worker_get_address",
                worker.handle));
    }

    public byte[] address() {
        return address.clone();
    }

    /**
     * Lets others read memory. Over TCP nothing stops a late read of a region that was closed, so its addresses must
     * stay mapped for good.
     */
    public Region expose(MemorySegment memory) throws IOException {
        return worker.call(() -> {
            Ucp ucp = worker.ucp;
            long handle;
            try (Arena arena = Arena.ofConfined()) {
                MemorySegment parameters = Ucp.parameters(arena, FIELDS_ADDRESS_LENGTH_PROTECTION);
                parameters.set(JAVA_LONG, 8, memory.address());
                parameters.set(JAVA_LONG, 16, memory.byteSize());
                parameters.set(JAVA_INT, 28, LOCAL_AND_REMOTE_READ);
                handle = ucp.create("ucp_mem_map", worker.context, parameters.address());
            }
            Runnable unmap = () -> ucp.call("ucp_mem_unmap", worker.context, handle);
            try {
                byte[] packed = take(
                        buffer -> ucp.call("ucp_rkey_buffer_release", buffer), "ucp_rkey_pack", worker.context, handle);
                return new Region(new Key(memory.address(), memory.byteSize(), packed), () -> worker.post(unmap));
            } catch (IOException e) {
                unmap.run();
                throw e;
            }
        });
    }

    /** A line to the process with this {@link #address}. */
    public Line connect(byte[] remoteAddress) throws IOException {
        return worker.call(() -> new Line(worker, remoteAddress));
    }

    @Override
    public void close() {
        worker.close();
    }

    /** Calls a function whose last two arguments receive a buffer and its length. */
    private byte[] take(LongConsumer release, String function, long... arguments) throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment buffer = arena.allocate(JAVA_LONG);
            long[] all = Arrays.copyOf(arguments, arguments.length + 1);
            all[arguments.length] = buffer.address();
            long length = worker.ucp.create(function, all);
            byte[] bytes = Ucp.bytes(buffer.get(JAVA_LONG, 0), length);
            release.accept(buffer.get(JAVA_LONG, 0));
            return bytes;
        }
    }
}
