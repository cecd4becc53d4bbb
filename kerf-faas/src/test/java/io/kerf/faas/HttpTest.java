package io.kerf.faas;

import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.faas.node.NodeSettings.Isolation;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Base64;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HttpTest {
    private static final String ACTIONS = "/api/v1/namespaces/_/actions/";
    private static final String ECHO = ACTIONS + "echo?blocking=true&result=true";

    @TempDir
    Path folder;

    @Test
    void anInvocationGivesTheResultAndTheKindOfStart() throws Exception {
        try (var node = new TestNode(folder, Isolation.NONE)) {
            String auth = Files.readString(folder.resolve("auth")).strip();
            assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(folder.resolve("auth"))))
                    .isEqualTo("rw-------");
            node.deploy("echo", "def main(args):\n  print('hello')\n  return args");
            for (String start : new String[] {"cold", "dedup"}) {
                HttpResponse<String> reply = node.http(auth, "POST", ECHO, "{\"n\": 12345678901234567890123}");
                assertThat(reply.statusCode()).isEqualTo(200);
                assertThat(reply.body()).isEqualTo("{\"n\": 12345678901234567890123}");
                assertThat(reply.headers().allValues("X-Kerf-Start")).containsExactly(start);
                node.client.foldAll();
            }
            assertThat(node.http(auth, "POST", ACTIONS + "echo?blocking=true", "")
                            .body())
                    .contains("\"success\":true", "\"result\":{}", "\"logs\":[\"hello\"]");
            assertThat(node.http(auth, "POST", ECHO, "{\"error\":\"mine\"}").statusCode())
                    .isEqualTo(502);
        }
    }

    @Test
    void badRequestsGetTheirStatusAndStartNothing() throws Exception {
        try (var node = new TestNode(folder, Isolation.NONE)) {
            String auth = Files.readString(folder.resolve("auth")).strip();
            node.deploy("echo", "def main(args): return args");
            assertRefused(node.http(null, "POST", ECHO, "{}"), 401, "key");
            assertRefused(node.http(auth + "0", "GET", "/kerf/v1/status", ""), 401, "key");
            assertRefused(node.http(auth, "POST", ACTIONS + "nobody?blocking=true", "{}"), 404, "no action named");
            assertRefused(node.http(auth, "POST", ECHO, "{} {}"), 400, "not JSON");
            assertRefused(node.http(auth, "POST", ECHO, "[1]"), 400, "must be a JSON object");
            assertRefused(node.http(auth, "POST", ECHO, " ".repeat(2 << 20)), 413, "larger than");
            assertRefused(node.http(auth, "POST", ACTIONS + "echo?blocking=yes", "{}"), 400, "true or false");
            assertRefused(node.http(auth, "PATCH", ECHO, ""), 405, "GET, PUT, POST, DELETE");
            assertRefused(node.http(auth, "PUT", ACTIONS + "f", " ".repeat(20 << 20)), 413, "larger than");
            assertRefused(node.http(auth, "PUT", ECHO + "&overwrite=true", "{\"parameters\": {}}"), 400, "a list like");
            assertRefused(
                    node.http(auth, "PUT", ACTIONS + "%2e%2e", "{\"exec\":{\"kind\":\"python\",\"code\":\"0\"}}"),
                    400,
                    "a name has");
            assertRefused(
                    node.http(auth, "PUT", ACTIONS + "f", "{\"exec\":{\"kind\":\"go\",\"code\":\"0\"}}"),
                    400,
                    "unknown kind");
            assertThat(node.states()).isEmpty();
        }
    }

    @Test
    void defaultsLeaveTheCallersValuesExactlyAsTheyWere() throws Exception {
        try (var node = new TestNode(folder, Isolation.NONE)) {
            node.client.deploy(
                    new Action("kerf", "echo", Language.PYTHON, "def main(a): return a", "main", 256, 60_000),
                    Json.object().put("a", 1).put("b", 2));
            assertThat(node.invoke("echo", " { } ")).isEqualTo("cold {\"a\":1,\"b\":2}");
            String auth = Files.readString(folder.resolve("auth")).strip();
            assertThat(node.http(auth, "POST", ECHO, " {\"b\": [-0.0, 1e0, \"\\ud800\"]}")
                            .body())
                    .isEqualTo("{\"a\": 1, \"b\": [-0.0, 1.0, \"\\ud800\"]}");
        }
    }

    @Test
    void aCallerThatStopsWaitingGetsTheIdAndTheCallGoesOn() throws Exception {
        Path gate = folder.resolve("gate");
        try (var node = new TestNode(folder, Isolation.NONE)) {
            String auth = Files.readString(folder.resolve("auth")).strip();
            node.deploy("wait", "import os, time\ndef main(a):\n  while not os.path.exists(a['f']): time.sleep(.01)");
            HttpResponse<String> reply = node.http(
                    auth,
                    "POST",
                    ACTIONS + "wait?blocking=true&timeout=20",
                    Json.object().put("f", gate.toString()).toString());
            assertThat(reply.statusCode()).isEqualTo(202);
            String result = "/api/v1/namespaces/_/activations/"
                    + Json.parseObject(reply.body(), "it").path("activationId").asText() + "/result";
            assertRefused(node.http(auth, "GET", result, ""), 404, "may not have ended yet");
            Files.createFile(gate);
            TestNode.await(() -> node.http(auth, "GET", result, "").body().contains("\"success\":true"));
        }
    }

    @Test
    void aRequestThatAWebPageCausedChangesNothing() throws Exception {
        try (var node = new TestNode(folder, Isolation.NONE);
                var http = HttpClient.newHttpClient()) {
            node.deploy("echo", "def main(args): return args");
            byte[] auth = Files.readString(folder.resolve("auth")).strip().getBytes(StandardCharsets.UTF_8);
            HttpRequest request = HttpRequest.newBuilder(URI.create(
                            Files.readString(folder.resolve("endpoint")).strip() + ECHO))
                    .header("Authorization", "Basic " + Base64.getEncoder().encodeToString(auth))
                    .header("Origin", "null")
                    .POST(HttpRequest.BodyPublishers.noBody())
                    .build();
            assertRefused(http.send(request, HttpResponse.BodyHandlers.ofString()), 403, "a web page");
            assertThat(node.states()).isEmpty();
        }
    }

    @Test
    void tenantsShareNeitherActionsNorPages() throws Exception {
        Files.writeString(folder.resolve("auth"), "alice:one\r\n\r\nbob:two\r\n", StandardCharsets.UTF_16);
        try (var node = new TestNode(folder, Isolation.NONE)) {
            node.deploy("echo", "def main(args): return args");
            node.invoke("echo");
            node.client.foldAll();
            assertRefused(node.http("bob:two", "POST", ECHO, "{}"), 404, "no action named");
            assertRefused(
                    node.http("bob:two", "POST", ECHO.replace("_", "alice"), "{}"), 403, "only the namespace bob");

            node.http(
                    "bob:two",
                    "PUT",
                    ECHO,
                    "{\"exec\":{\"kind\":\"python:3\",\"code\":\"def main(args): return args\"}}");
            node.http("bob:two", "POST", ECHO, "{}");
            node.http("bob:two", "POST", "/kerf/v1/fold", "");
            Status bobs = Json.MAPPER.readValue(
                    node.http("bob:two", "GET", "/kerf/v1/status", "").body(), Status.class);
            assertThat(bobs.sandboxes()).hasSize(1);
            assertThat(bobs.bases())
                    .singleElement()
                    .satisfies(base -> assertThat(base.pages().compressed())
                            .isEqualTo(base.pages().total() - base.pages().zero()));
        }
    }

    private static void assertRefused(HttpResponse<String> reply, int status, String words) {
        assertThat(reply.statusCode()).isEqualTo(status);
        assertThat(Json.parseObject(reply.body(), "it").path("error").asText()).contains(words);
    }
}
