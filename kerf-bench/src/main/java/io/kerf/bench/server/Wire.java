package io.kerf.bench.server;

import io.kerf.remote.rpc.Address;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;

/** A TCP relay on loopback that counts the bytes towards a server, and delays all bytes by half a round trip. */
final class Wire implements AutoCloseable {
    private record Packet(long dueNanos, byte[] bytes) {}

    final LongAdder sent = new LongAdder();

    private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    private final long delayNanos;

    Wire(Address server, Duration roundTrip) throws IOException {
        delayNanos = roundTrip.toNanos() / 2;
        inBackground(() -> {
            while (!listener.isClosed()) {
                Socket near = listener.accept();
                var far = new Socket(InetAddress.getLoopbackAddress(), server.port());
                relay(near, far, sent);
                relay(far, near, new LongAdder());
            }
            return true;
        });
    }

    Address address() {
        return new Address("127.0.0.1", listener.getLocalPort());
    }

    @Override
    public void close() throws IOException {
        listener.close();
    }

    private void relay(Socket from, Socket to, LongAdder count) throws IOException {
        to.setTcpNoDelay(true);
        var underWay = new LinkedBlockingQueue<Packet>();
        inBackground(() -> {
            byte[] buffer = new byte[256 << 10];
            try {
                for (int length; (length = from.getInputStream().read(buffer)) > 0; ) {
                    count.add(length);
                    underWay.add(new Packet(System.nanoTime() + delayNanos, Arrays.copyOf(buffer, length)));
                }
                return true;
            } finally {
                underWay.add(new Packet(0, new byte[0]));
            }
        });
        inBackground(() -> {
            try (to) {
                for (Packet packet = underWay.take(); packet.bytes.length > 0; packet = underWay.take()) {
                    TimeUnit.NANOSECONDS.sleep(packet.dueNanos - System.nanoTime());
                    to.getOutputStream().write(packet.bytes);
                }
                return true;
            }
        });
    }

    /** A failure only means that a socket was closed; the client reports any that matters. */
    private static void inBackground(Callable<Boolean> work) {
        Thread.ofPlatform().daemon().start(new FutureTask<>(work));
    }
}
