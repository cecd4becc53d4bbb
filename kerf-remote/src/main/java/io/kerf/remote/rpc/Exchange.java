package io.kerf.remote.rpc;

import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.Metadata;
import io.grpc.Status;
import io.kerf.store.wire.WireWriter;
import java.nio.ByteBuffer;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/** The client's side of one attempt at a call. It stops sending as soon as the server refuses. */
final class Exchange extends ClientCall.Listener<ByteBuffer> {
    /** How the attempt ended. */
    record Outcome(Status status, Metadata trailers, byte[] reply) {}

    private byte[] reply = new byte[0];
    private @Nullable Outcome outcome;
    private long signals;

    private Exchange() {}

    static Outcome run(Channel channel, Method<?, ?> method, CallOptions options, WireWriter request)
            throws InterruptedException {
        boolean oneFrame = request.size() <= Method.FRAME_BYTES;
        ClientCall<ByteBuffer, ByteBuffer> call = channel.newCall(method.descriptor(oneFrame), options);
        var exchange = new Exchange();
        var headers = new Metadata();
        headers.put(Method.LENGTH, Integer.toString(request.size()));
        call.start(exchange, headers);
        call.request(1);
        try {
            Iterator<byte[]> frames = request.inPieces(Method.FRAME_BYTES);
            while (frames.hasNext() && (oneFrame || exchange.awaitRoom(call))) {
                call.sendMessage(ByteBuffer.wrap(frames.next()));
            }
            call.halfClose();
            return exchange.awaitOutcome();
        } catch (InterruptedException e) {
            call.cancel("interrupted", e);
            throw e;
        }
    }

    @Override
    public synchronized void onMessage(ByteBuffer message) {
        boolean isWholeArray = message.arrayOffset() == 0 && message.remaining() == message.array().length;
        reply = isWholeArray ? message.array() : new byte[0];
    }

    @Override
    public synchronized void onReady() {
        signals++;
        notifyAll();
    }

    @Override
    public synchronized void onClose(Status status, Metadata trailers) {
        outcome = new Outcome(status, trailers, reply);
        onReady();
    }

    /** False if the call has ended. The call is asked outside this monitor, since it has locks of its own. */
    private boolean awaitRoom(ClientCall<?, ?> call) throws InterruptedException {
        while (true) {
            long seen;
            synchronized (this) {
                if (outcome != null) {
                    return false;
                }
                seen = signals;
            }
            if (call.isReady()) {
                return true;
            }
            synchronized (this) {
                while (signals == seen) {
                    wait();
                }
            }
        }
    }

    private synchronized Outcome awaitOutcome() throws InterruptedException {
        while (outcome == null) {
            wait();
        }
        return outcome;
    }
}
