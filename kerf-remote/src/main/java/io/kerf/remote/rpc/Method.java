package io.kerf.remote.rpc;

import io.grpc.Drainable;
import io.grpc.KnownLength;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;

/**
 * A remote procedure. Clients repeat calls whose reply was lost, so each must be safe to repeat.
 *
 * @param name gRPC's full name, such as "kerf.v1.Store/Read"
 */
public record Method<Q, R>(String name, Codec<Q> request, Codec<R> reply) {
    /** A request travels in gRPC messages of this size, so that a server can refuse it before it has taken it in. */
    static final int FRAME_BYTES = 256 << 10;

    /** The header that announces a request's length. */
    static final Metadata.Key<String> LENGTH = Metadata.Key.of("kerf-length", Metadata.ASCII_STRING_MARSHALLER);

    /** Enough for a whole pack to be on its way, however long the round trip. */
    static final int WINDOW_BYTES = 16 << 20;

    /** Each side pings this often while it waits, and gives up a connection that is silent for as long again. */
    static final int KEEP_ALIVE_SECONDS = 20;

    private static final MethodDescriptor.Marshaller<ByteBuffer> RAW = new MethodDescriptor.Marshaller<>() {
        @Override
        public InputStream stream(ByteBuffer bytes) {
            return new Outgoing(bytes);
        }

        @Override
        public ByteBuffer parse(InputStream stream) {
            try {
                if (!(stream instanceof KnownLength)) {
                    return ByteBuffer.wrap(stream.readAllBytes());
                }
                byte[] bytes = new byte[stream.available()];
                return ByteBuffer.wrap(bytes, 0, stream.readNBytes(bytes, 0, bytes.length));
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    };

    /** gRPC takes it in one piece, where it would pass any other stream through a small buffer. */
    private static final class Outgoing extends ByteArrayInputStream implements Drainable, KnownLength {
        Outgoing(ByteBuffer bytes) {
            super(bytes.array(), bytes.arrayOffset() + bytes.position(), bytes.remaining());
        }

        @Override
        public int drainTo(OutputStream target) throws IOException {
            int length = count - pos;
            target.write(buf, pos, length);
            pos = count;
            return length;
        }
    }

    String service() {
        return name.substring(0, name.indexOf('/'));
    }

    MethodDescriptor<ByteBuffer, ByteBuffer> descriptor() {
        return descriptor(false);
    }

    /** The two kinds look alike on the wire, but gRPC sends the headers and the only frame of a unary call together. */
    MethodDescriptor<ByteBuffer, ByteBuffer> descriptor(boolean oneFrame) {
        return MethodDescriptor.newBuilder(RAW, RAW)
                .setFullMethodName(name)
                .setType(oneFrame ? MethodDescriptor.MethodType.UNARY : MethodDescriptor.MethodType.CLIENT_STREAMING)
                .build();
    }
}
