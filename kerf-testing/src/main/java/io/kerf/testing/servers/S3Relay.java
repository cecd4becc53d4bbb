package io.kerf.testing.servers;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Stands before an {@link S3Proxy}, records the requests, and spoils those that a test chooses. */
public final class S3Relay implements AutoCloseable {
    /** What becomes of a request. */
    public enum Fate {
        PASS,
        SLOW_DOWN,
        /** The connection ends before the store has seen the request. */
        DROP,
        /** The store carries it out, and then the connection ends. */
        LOSE_REPLY,
        /** The reply lacks its last byte. */
        CUT_REPLY,
        /** One bit of the request's body changes on the way. */
        FLIP_BIT
    }

    private static final Pattern LENGTH = Pattern.compile("(?im)^content-length: *(\\d+)");
    private static final String SLOW_DOWN =
            "<Error><Code>SlowDown</Code><Message>Reduce your request rate.</Message></Error>";

    private final S3Proxy store;
    private final ServerSocket listener = new ServerSocket(0, 128, InetAddress.getLoopbackAddress());
    private final Queue<String> requests = new ConcurrentLinkedQueue<>();
    private volatile Function<String, Fate> fates = head -> Fate.PASS;

    public S3Relay(S3Proxy store) throws IOException {
        this.store = store;
        inBackground(this::accept);
    }

    public Map<String, String> environment() {
        return store.environmentFor(listener.getLocalPort());
    }

    /** The function is given each request's line and headers. */
    public void decide(Function<String, Fate> decision) {
        fates = decision;
    }

    /** The next requests meet these fates, and later ones pass. */
    public void next(Fate... planned) {
        var queue = new ConcurrentLinkedQueue<>(List.of(planned));
        decide(head -> Objects.requireNonNullElse(queue.poll(), Fate.PASS));
    }

    /** The line and headers of each request since the last call. */
    public List<String> takeRequests() {
        return Stream.generate(requests::poll).takeWhile(Objects::nonNull).toList();
    }

    @Override
    public void close() throws IOException {
        listener.close();
    }

    private void accept() {
        try {
            while (true) {
                Socket client = listener.accept();
                inBackground(() -> serve(client));
            }
        } catch (IOException closed) {
            // The test is over.
        }
    }

    /** Each connection carries one request, so a reply ends where its connection does. */
    private void serve(Socket client) {
        try (client) {
            var in = new BufferedInputStream(client.getInputStream());
            String head = readHead(in);
            Matcher length = LENGTH.matcher(head);
            byte[] body = in.readNBytes(length.find() ? Integer.parseInt(length.group(1)) : 0);
            requests.add(head);
            client.getOutputStream().write(replyTo(head, body));
        } catch (IOException gone) {
            // The client was killed, or gave up.
        }
    }

    private byte[] replyTo(String head, byte[] body) throws IOException {
        return switch (fates.apply(head)) {
            case PASS -> forward(head, body);
            case DROP -> new byte[0];
            case SLOW_DOWN ->
                ("HTTP/1.1 503 Slow Down\r\nConnection: close\r\nContent-Length: " + SLOW_DOWN.length() + "\r\n\r\n"
                                + SLOW_DOWN)
                        .getBytes(ISO_8859_1);
            case LOSE_REPLY -> Arrays.copyOf(forward(head, body), 0);
            case CUT_REPLY -> {
                byte[] reply = forward(head, body);
                yield Arrays.copyOf(reply, Math.max(0, reply.length - 1));
            }
            case FLIP_BIT -> {
                body[0] ^= 1;
                yield forward(head, body);
            }
        };
    }

    private byte[] forward(String head, byte[] body) throws IOException {
        try (var upstream = new Socket(InetAddress.getLoopbackAddress(), store.port())) {
            String closing =
                    head.replaceAll("(?im)^connection:.*\r\n", "").stripTrailing() + "\r\nConnection: close\r\n\r\n";
            upstream.setTcpNoDelay(true);
            upstream.getOutputStream().write(closing.getBytes(ISO_8859_1));
            upstream.getOutputStream().write(body);
            return upstream.getInputStream().readAllBytes();
        }
    }

    private static String readHead(InputStream in) throws IOException {
        var head = new StringBuilder();
        while (head.indexOf("\r\n\r\n", Math.max(0, head.length() - 4)) < 0) {
            int next = in.read();
            if (next < 0) {
                throw new EOFException();
            }
            head.append((char) next);
        }
        return head.toString();
    }

    private static void inBackground(Runnable work) {
        var thread = new Thread(work);
        thread.setDaemon(true);
        thread.start();
    }
}
