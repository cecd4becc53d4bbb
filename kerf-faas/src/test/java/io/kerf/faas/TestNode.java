package io.kerf.faas;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.faas.control.ControlSettings;
import io.kerf.faas.http.ApiClient;
import io.kerf.faas.node.Node;
import io.kerf.faas.node.NodeFolder;
import io.kerf.faas.node.NodeSettings;
import io.kerf.faas.node.NodeSettings.Isolation;
import io.kerf.fold.FoldableProcess.Waking;
import io.kerf.fold.store.StoreSettings;
import io.kerf.testing.Needs;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;

/** A real platform on loopback, whose clock moves only when told. */
final class TestNode implements AutoCloseable {
    static final String PYTHON_COUNTER = """
            calls = 0
            def main(args):
                global calls
                calls += 1
                return {"calls": calls}
            """;

    final List<String> warnings = new CopyOnWriteArrayList<>();
    final ApiClient client;
    private final Node node;
    private volatile Instant now = Instant.parse("2030-01-01T00:00:00Z");

    TestNode(Path folder, Isolation isolation, int capMb) throws IOException {
        if (isolation == Isolation.RUNC) {
            Needs.root();
            Needs.program("runc");
        }
        var settings = new NodeSettings(
                new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
                new ControlSettings(Duration.ofSeconds(60), capMb, Duration.ofSeconds(5)),
                StoreSettings.DEFAULT,
                Waking.ON_DEMAND,
                isolation,
                null);
        node = Node.up(new NodeFolder(folder), settings, () -> now, warnings::add);
        client = new NodeFolder(folder).client();
    }

    TestNode(Path folder, Isolation isolation) throws IOException {
        this(folder, isolation, 2500);
    }

    static void await(Callable<Boolean> condition) throws Exception {
        for (long end = System.nanoTime() + 60_000_000_000L; !condition.call(); Thread.sleep(10)) {
            if (System.nanoTime() > end) {
                throw new AssertionError("waited a minute in vain");
            }
        }
    }

    void advance(int seconds) {
        now = now.plusSeconds(seconds);
    }

    void deploy(String name, Language language, String code, int memoryMb, int timeoutMillis) throws IOException {
        client.deploy(new Action(client.tenant(), name, language, code, "main", memoryMb, timeoutMillis));
    }

    void deploy(String name, String python) throws IOException {
        deploy(name, Language.PYTHON, python, 256, 60_000);
    }

    /** The kind of start, then the result. */
    String invoke(String name, String arguments) throws IOException {
        Activation activation = client.invoke(name, arguments);
        return activation.start().label() + " " + activation.result();
    }

    String invoke(String name) throws IOException {
        return invoke(name, "{}");
    }

    List<String> states() throws IOException {
        return client.status().sandboxes().stream()
                .map(each -> each.state().label())
                .toList();
    }

    HttpResponse<String> http(String auth, String method, String path, String body) throws Exception {
        var request = HttpRequest.newBuilder(node.endpoint().resolve(path))
                .method(method, HttpRequest.BodyPublishers.ofString(body));
        if (auth != null) {
            request.header("Authorization", "Basic " + Base64.getEncoder().encodeToString(auth.getBytes(UTF_8)));
        }
        try (var http =
                HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build()) {
            return http.send(request.build(), HttpResponse.BodyHandlers.ofString());
        }
    }

    @Override
    public void close() throws IOException {
        node.close();
    }
}
