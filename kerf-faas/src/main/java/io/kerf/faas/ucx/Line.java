package io.kerf.faas.ucx;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.kerf.fold.linux.MappedMemory;
import io.kerf.fold.store.Loan.Span;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/** The way to one other process. After its first failure it stays broken, so that it never reaches a successor. */
public final class Line implements AutoCloseable {
    private static final int FIELDS_ADDRESS_MODE_HANDLER = 1 | 2 | 4;
    private static final int HANDLE_PEER_FAILURE = 1;
    private static final int FIELD_FLAGS = 16;
    private static final int CLOSE_BY_FORCE = 1;
    private static final int LANDING_BYTES = 2 << 20;
    private static final Map<Long, Line> BY_ENDPOINT = new ConcurrentHashMap<>();
    private static final MemorySegment ON_FAILURE = failureHandler();

    private final Worker worker;
    private final long endpoint;
    private volatile boolean broken;

    /** On the worker's thread. */
    Line(Worker worker, byte[] address) throws IOException {
        this.worker = worker;
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment parameters = Ucp.parameters(arena, FIELDS_ADDRESS_MODE_HANDLER);
            parameters.set(JAVA_LONG, 8, arena.allocateFrom(JAVA_BYTE, address).address());
            parameters.set(JAVA_INT, 16, HANDLE_PEER_FAILURE);
            parameters.set(JAVA_LONG, 24, ON_FAILURE.address());
            endpoint = worker.ucp.create("ucp_ep_create", worker.handle, parameters.address());
        }
        BY_ENDPOINT.put(endpoint, this);
    }

    public boolean isBroken() {
        return broken;
    }

    /** Copies each span of the region to the same offset in {@code into}. */
    public void read(Fabric.Key region, List<Span> spans, MemorySegment into) throws IOException {
        for (Span span : spans) {
            if (span.offset() < 0 || span.length() < 0 || span.offset() > region.length() - span.length()) {
                throw new IOException("UCX: a read would pass the end of its region");
            }
        }
        // A read that was given up may still arrive, and must not land in memory that has another use by then.
        try (var landing =
                new MappedMemory(spans.stream().mapToInt(Span::length).reduce(LANDING_BYTES, Math::max))) {
            landing.useHugePages();
            for (List<Span> batch : Span.inBatches(spans, LANDING_BYTES)) {
                land(region, batch, landing);
                long at = 0;
                for (Span span : batch) {
                    MemorySegment.copy(landing.segment(), at, into, span.offset(), span.length());
                    at += span.length();
                }
            }
        }
    }

    @Override
    public void close() {
        broken = true;
        worker.post(() -> {
            if (BY_ENDPOINT.remove(endpoint, this)) {
                try (Arena arena = Arena.ofConfined()) {
                    MemorySegment parameters = Ucp.parameters(arena, FIELD_FLAGS);
                    parameters.set(JAVA_INT, 4, CLOSE_BY_FORCE);
                    long request = worker.ucp.call("ucp_ep_close_nbx", endpoint, parameters.address());
                    if (request > 0) {
                        worker.ucp.call("ucp_request_free", request);
                    }
                }
            }
        });
    }

    private void land(Fabric.Key region, List<Span> spans, MappedMemory landing) throws IOException {
        var done = new CompletableFuture<Boolean>();
        long address = landing.segment().address();
        worker.post(() -> begin(region, spans, address, done));
        try {
            Worker.await(done);
        } catch (IOException e) {
            landing.keepAddresses();
            close();
            throw e;
        }
    }

    private void begin(Fabric.Key region, List<Span> spans, long landing, CompletableFuture<Boolean> done) {
        Ucp ucp = worker.ucp;
        try (Arena arena = Arena.ofConfined()) {
            if (broken) {
                throw new IOException("UCX: the line is broken");
            }
            long key = ucp.create(
                    "ucp_ep_rkey_unpack",
                    endpoint,
                    arena.allocateFrom(JAVA_BYTE, region.packed()).address());
            var requests = new ArrayDeque<Long>();
            worker.watch(() -> finish(requests, key, done));
            long parameters = Ucp.parameters(arena, 0).address();
            long at = landing;
            for (Span span : spans) {
                long request = ucp.start(
                        "ucp_get_nbx", endpoint, at, span.length(), region.address() + span.offset(), key, parameters);
                if (request != 0) {
                    requests.add(request);
                }
                at += span.length();
            }
        } catch (IOException e) {
            done.completeExceptionally(e);
        }
    }

    private boolean finish(Queue<Long> requests, long key, CompletableFuture<Boolean> done) {
        for (Long request; (request = requests.peek()) != null; requests.remove()) {
            byte status = (byte) worker.ucp.call("ucp_request_check_status", request);
            if (status == Ucp.IN_PROGRESS) {
                if (broken) {
                    done.completeExceptionally(new IOException("UCX: the line broke"));
                }
                return false;
            }
            if (status != 0) {
                done.completeExceptionally(worker.ucp.failure("a read", status));
            }
            worker.ucp.call("ucp_request_free", request);
        }
        worker.ucp.call("ucp_rkey_destroy", key);
        done.complete(true);
        return true;
    }

    @SuppressWarnings("unused") // UCX calls it.
    private static void failed(long argument, long endpoint, byte status) {
        Line line = BY_ENDPOINT.get(endpoint);
        if (line != null) {
            line.broken = true;
        }
    }

    private static MemorySegment failureHandler() {
        try {
            MethodType type = MethodType.methodType(void.class, long.class, long.class, byte.class);
            return Linker.nativeLinker()
                    .upcallStub(
                            MethodHandles.lookup().findStatic(Line.class, "failed", type),
                            FunctionDescriptor.ofVoid(JAVA_LONG, JAVA_LONG, JAVA_BYTE),
                            Arena.global());
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("the handler is missing", e);
        }
    }
}
