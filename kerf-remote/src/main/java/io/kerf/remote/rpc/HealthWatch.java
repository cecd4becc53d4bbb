package io.kerf.remote.rpc;

import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.Status;
import io.kerf.remote.rpc.RefusedException.Reason;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.TimeUnit;

/** One Watch call of gRPC's health service: the status at once, and again whenever it changes. */
final class HealthWatch extends ServerCall.Listener<ByteBuffer> {
    /** Watchers have a ration of streams of their own, since they never finish. */
    private static final String CALLER = "health watchers";

    private static final long PERIOD_MILLIS = 500;

    private final RpcServer server;
    private final Health health;
    private final ServerCall<ByteBuffer, ByteBuffer> call;
    private volatile boolean isCancelled;
    private boolean hasBegun;

    HealthWatch(RpcServer server, Health health, ServerCall<ByteBuffer, ByteBuffer> call) {
        this.server = server;
        this.health = health;
        this.call = call;
        call.request(1);
    }

    @Override
    public void onMessage(ByteBuffer message) {
        hasBegun = true;
        byte[] bytes = new byte[message.remaining()];
        message.get(bytes);
        Thread.startVirtualThread(() -> serve(bytes));
    }

    @Override
    public void onHalfClose() {
        if (!hasBegun) {
            refuse(new RefusedException(Reason.MALFORMED, "the call has no request"));
        }
    }

    @Override
    public void onCancel() {
        isCancelled = true;
    }

    private void serve(byte[] request) {
        try {
            String service = Health.WATCH.request().decode(request);
            Admission.Ticket ticket = server.admission.admit(CALLER);
            try {
                watch(service);
            } finally {
                ticket.release();
            }
        } catch (RefusedException refusal) {
            refuse(refusal);
        } catch (IOException malformed) {
            refuse(new RefusedException(Reason.MALFORMED, "the request is not valid"));
        } catch (InterruptedException e) {
            call.close(Status.CANCELLED, new Metadata());
        }
    }

    private void watch(String service) throws InterruptedException {
        call.sendHeaders(new Metadata());
        long sent = -1;
        boolean isStopping = false;
        while (!isCancelled) {
            long status = isStopping ? Health.NOT_SERVING : health.statusOf(service);
            if (status != sent) {
                call.sendMessage(ByteBuffer.wrap(Health.WATCH.reply().encode(status)));
                sent = status;
            }
            if (isStopping) {
                call.close(Status.UNAVAILABLE.withDescription("the server is stopping"), new Metadata());
                return;
            }
            isStopping = server.stopping.await(PERIOD_MILLIS, TimeUnit.MILLISECONDS);
        }
    }

    private void refuse(RefusedException refusal) {
        call.close(refusal.toStatus(), refusal.toTrailers());
    }
}
