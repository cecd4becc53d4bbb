package io.kerf.faas.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.util.RawValue;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.kerf.faas.Action;
import io.kerf.faas.Activation;
import io.kerf.faas.FaasException;
import io.kerf.faas.FaasException.Kind;
import io.kerf.faas.Json;
import io.kerf.faas.control.Controller;
import io.kerf.text.Failures;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** OpenWhisk's calls to create and invoke an action, and Kerf's own under {@code /kerf/v1}. */
public final class ApiServer implements AutoCloseable {
    static final String START_HEADER = "X-Kerf-Start";
    static final int MAX_ARGUMENT_BYTES = 1 << 20;

    /** The longest code, were every character escaped. */
    private static final int MAX_ACTION_BYTES = 6 * Action.MAX_CODE_CHARS + 4096;

    private static final int BACKLOG = 1024;
    private static final Pattern ACTION = Pattern.compile("/api/v1/namespaces/([^/]+)/actions/([^/]+)");

    private final Controller controller;
    private final List<Credentials> tenants;
    private final Consumer<String> warnings;
    private final HttpServer server;

    /** Platform threads, since a request blocks in system calls. */
    private final ExecutorService threads = Executors.newCachedThreadPool(
            Thread.ofPlatform().name("kerf-api-", 0).daemon().factory());

    private record Response(int status, String json) {
        static Response ok(Object value) throws IOException {
            return new Response(200, Json.MAPPER.writeValueAsString(value));
        }

        static Response error(int status, String message) {
            return new Response(status, Json.error(message));
        }
    }

    static {
        // Headers and body are written apart, and Nagle's algorithm would hold the body back for 40 ms.
        System.setProperty("sun.net.httpserver.nodelay", "true");
        System.setProperty("sun.net.httpserver.maxReqTime", "60");
        // A client that is still sending a refused body would otherwise miss the answer.
        System.setProperty("sun.net.httpserver.drainAmount", Integer.toString(2 * MAX_ACTION_BYTES));
    }

    public ApiServer(
            InetSocketAddress address, Controller controller, List<Credentials> tenants, Consumer<String> warnings)
            throws IOException {
        this.controller = controller;
        this.tenants = List.copyOf(tenants);
        this.warnings = warnings;
        try {
            server = HttpServer.create(address, BACKLOG);
        } catch (IOException e) {
            throw new IOException(
                    "cannot listen on " + address.getHostString() + ":" + address.getPort() + ": " + e.getMessage(), e);
        }
        server.createContext("/", this::handle);
        server.setExecutor(threads);
        server.start();
    }

    public InetSocketAddress address() {
        return server.getAddress();
    }

    @Override
    public void close() {
        server.stop(0);
        threads.shutdownNow();
    }

    private void handle(HttpExchange exchange) throws IOException {
        try (exchange) {
            Response response = respond(exchange);
            byte[] body = response.json.getBytes(UTF_8);
            boolean head = exchange.getRequestMethod().equals("HEAD");
            exchange.getResponseHeaders().set("Content-Type", "application/json");
            exchange.sendResponseHeaders(response.status, head ? -1 : body.length);
            if (!head) {
                exchange.getResponseBody().write(body);
            }
        }
    }

    private Response respond(HttpExchange exchange) {
        Optional<String> tenant = authenticate(exchange);
        if (tenant.isEmpty()) {
            exchange.getResponseHeaders().set("WWW-Authenticate", "Basic realm=\"kerf\"");
            return Response.error(401, "the user or key is missing or wrong");
        }
        try {
            return route(exchange, tenant.get());
        } catch (FaasException e) {
            return Response.error(statusOf(e.kind()), Failures.reason(e));
        } catch (IllegalArgumentException e) {
            return Response.error(400, Failures.reason(e));
        } catch (IOException | RuntimeException e) {
            warnings.accept("a request failed: " + Failures.describe(e));
            return Response.error(500, Failures.describe(e));
        }
    }

    private Response route(HttpExchange exchange, String tenant) throws FaasException, IOException {
        String method = exchange.getRequestMethod();
        String path = exchange.getRequestURI().getPath();
        Matcher action = ACTION.matcher(path);
        if (action.matches()) {
            if (!action.group(1).equals("_") && !action.group(1).equals(tenant)) {
                return Response.error(403, "this key opens only the namespace " + tenant);
            }
            return switch (method) {
                case "POST" -> invoke(exchange, tenant, action.group(2));
                case "PUT" -> deploy(exchange, tenant, action.group(2));
                default -> {
                    exchange.getResponseHeaders().set("Allow", "POST, PUT");
                    yield Response.error(405, "an action takes POST or PUT");
                }
            };
        }
        return switch (method + " " + path) {
            case "GET /kerf/v1/status" -> Response.ok(controller.status(tenant));
            case "POST /kerf/v1/fold" -> Response.ok(controller.foldAll(tenant));
            case "POST /kerf/v1/start" -> {
                ObjectNode body = Json.parseObject(body(exchange, MAX_ARGUMENT_BYTES), "the body");
                int count = ActionJson.wholeNumber(body, "count", 1);
                yield Response.ok(Map.of(
                        "started", controller.start(tenant, body.path("action").asText(), count)));
            }
            default -> Response.error(404, "there is no " + method + " " + path);
        };
    }

    private Response deploy(HttpExchange exchange, String tenant, String name) throws FaasException, IOException {
        Action action = ActionJson.read(tenant, name, Json.parseObject(body(exchange, MAX_ACTION_BYTES), "the body"));
        controller.deploy(action);
        return Response.ok(ActionJson.write(action));
    }

    private Response invoke(HttpExchange exchange, String tenant, String name) throws FaasException, IOException {
        String query = Objects.requireNonNullElse(exchange.getRequestURI().getQuery(), "");
        List<String> options = List.of(query.toLowerCase(Locale.ROOT).split("&"));
        if (!options.contains("blocking=true")) {
            return Response.error(400, "only blocking calls are supported; add ?blocking=true");
        }
        String body = body(exchange, MAX_ARGUMENT_BYTES);
        String arguments = body.isBlank() ? "{}" : body;
        Json.parseObject(arguments, "the argument");
        Activation activation = controller.invoke(tenant, name, arguments);
        exchange.getResponseHeaders().set(START_HEADER, activation.start().label());
        exchange.getResponseHeaders().set("X-OpenWhisk-Activation-Id", activation.id());
        return new Response(
                activation.success() ? 200 : 502,
                options.contains("result=true") ? activation.result() : record(activation, tenant, name));
    }

    private static String record(Activation activation, String tenant, String name) {
        ObjectNode json = Json.object()
                .put("activationId", activation.id())
                .put("namespace", tenant)
                .put("name", name)
                .put("start", activation.startEpochMillis())
                .put("end", activation.endEpochMillis())
                .put("duration", activation.endEpochMillis() - activation.startEpochMillis());
        json.putObject("response")
                .put("success", activation.success())
                .put("status", activation.success() ? "success" : "application error")
                .putRawValue("result", new RawValue(activation.result()));
        activation.logs().forEach(json.putArray("logs")::add);
        return json.toString();
    }

    private Optional<String> authenticate(HttpExchange exchange) {
        String header = exchange.getRequestHeaders().getFirst("Authorization");
        if (header == null || !header.regionMatches(true, 0, "Basic ", 0, 6)) {
            return Optional.empty();
        }
        try {
            byte[] given = Base64.getDecoder().decode(header.substring(6).strip());
            return tenants.stream()
                    .filter(each -> each.matches(given))
                    .findFirst()
                    .map(Credentials::user);
        } catch (IllegalArgumentException notBase64) {
            return Optional.empty();
        }
    }

    private static String body(HttpExchange exchange, int limit) throws FaasException, IOException {
        byte[] bytes = exchange.getRequestBody().readNBytes(limit + 1);
        if (bytes.length > limit) {
            throw new FaasException(Kind.TOO_LARGE, "the body is larger than " + limit + " bytes");
        }
        try {
            String text = UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
            return text.startsWith("\uFEFF") ? text.substring(1) : text;
        } catch (CharacterCodingException e) {
            throw new IllegalArgumentException("the body is not UTF-8", e);
        }
    }

    private static int statusOf(Kind kind) {
        return switch (kind) {
            case INVALID -> 400;
            case NOT_FOUND -> 404;
            case TOO_LARGE -> 413;
            case NO_ROOM -> 429;
            case ACTION_FAILED -> 502;
            case SANDBOX_LOST, AGENT_LOST, PLATFORM_FAILED -> 500;
        };
    }
}
