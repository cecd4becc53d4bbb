package io.kerf.remote.client;

import io.kerf.remote.protocol.StoreCalls;
import io.kerf.remote.rpc.Codec.Nothing;
import io.kerf.remote.rpc.RpcClient;
import io.kerf.store.Store;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;

/** Asks the server how far this connection's long call has come, until it is closed. */
final class ProgressPoll implements AutoCloseable {
    private static final Duration PERIOD = Duration.ofMillis(250);
    private static final Duration DEADLINE = Duration.ofSeconds(5);

    private final Thread thread;

    ProgressPoll(RpcClient client, Store.Progress progress) {
        thread = Thread.startVirtualThread(() -> {
            try {
                while (!Thread.interrupted()) {
                    Thread.sleep(PERIOD);
                    ask(client, progress);
                }
            } catch (InterruptedException | InterruptedIOException closed) {
                // The long call has ended.
            }
        });
    }

    @Override
    public void close() {
        thread.interrupt();
        try {
            thread.join();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private static void ask(RpcClient client, Store.Progress progress) throws InterruptedIOException {
        try {
            StoreCalls.Advance advance = client.callOnce(StoreCalls.PROGRESS, Nothing.NOTHING, DEADLINE);
            if (advance.total() > 0) {
                progress.update(advance.done(), advance.total());
            }
        } catch (InterruptedIOException closed) {
            throw closed;
        } catch (IOException away) {
            // The long call reports whatever matters.
        }
    }
}
