package io.kerf.remote.rpc;

import io.grpc.netty.shaded.io.netty.channel.EventLoopGroup;
import io.grpc.netty.shaded.io.netty.channel.MultiThreadIoEventLoopGroup;
import io.grpc.netty.shaded.io.netty.channel.nio.NioIoHandler;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * One client's share of the network threads, which end with the last share. Those of gRPC linger, and a JVM that exits
 * waits 0.3 s for any thread in native code.
 */
final class ClientThreads implements AutoCloseable {
    private static @Nullable EventLoopGroup shared;
    private static int shares;

    final EventLoopGroup group;
    private boolean isClosed;

    private ClientThreads(EventLoopGroup group) {
        this.group = group;
    }

    static synchronized ClientThreads share() {
        if (shared == null) {
            shared = new MultiThreadIoEventLoopGroup(
                    Runtime.getRuntime().availableProcessors(),
                    Thread.ofPlatform().daemon().name("kerf-network-", 1).factory(),
                    NioIoHandler.newFactory());
        }
        shares++;
        return new ClientThreads(shared);
    }

    @Override
    public synchronized void close() {
        if (!isClosed) {
            isClosed = true;
            release(group);
        }
    }

    private static synchronized void release(EventLoopGroup group) {
        if (--shares == 0) {
            shared = null;
            var _ = group.shutdownGracefully(0, 1, TimeUnit.SECONDS);
        }
    }
}
