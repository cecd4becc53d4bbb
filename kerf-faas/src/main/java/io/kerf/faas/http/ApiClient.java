package io.kerf.faas.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.kerf.faas.Action;
import io.kerf.faas.Activation;
import io.kerf.faas.FoldOutcome;
import io.kerf.faas.Json;
import io.kerf.faas.SandboxState;
import io.kerf.faas.Status;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.ConnectException;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Calls a platform as one tenant. A refusal is a {@link Refusal} with the platform's message. */
public final class ApiClient {
    private static final int CONNECT_MILLIS = 10_000;

    private final URI endpoint;
    private final Credentials credentials;

    private record Answer(int status, @Nullable String start, ObjectNode body) {
        ObjectNode require() throws IOException {
            if (status != 200) {
                throw new Refusal(status, body.path("error").asText("the platform answered with status " + status));
            }
            return body;
        }
    }

    public ApiClient(URI endpoint, Credentials credentials) {
        this.endpoint = endpoint;
        this.credentials = credentials;
    }

    public String tenant() {
        return credentials.user();
    }

    /** A client of the same platform for another tenant. */
    public ApiClient as(Credentials other) {
        return new ApiClient(endpoint, other);
    }

    /** Adds or replaces an action, which keeps any default parameters that it has. */
    public void deploy(Action action) throws IOException {
        put(action.name(), ActionJson.write(action));
    }

    public void deploy(Action action, ObjectNode parameters) throws IOException {
        put(action.name(), ActionJson.write(action).set("parameters", ActionJson.pairs(parameters)));
    }

    public void delete(String name) throws IOException {
        call("DELETE", path(name), null).require();
    }

    /** An action that fails still gives an activation. */
    public Activation invoke(String name, String arguments) throws IOException {
        Answer answer = call("POST", path(name) + "?blocking=true&timeout=" + Invoker.LONGEST_WAIT_MILLIS, arguments);
        JsonNode record = answer.start == null ? answer.require() : answer.body;
        return new Activation(
                record.path("activationId").asText(),
                SandboxState.valueOf(String.valueOf(answer.start).toUpperCase(Locale.ROOT)),
                record.path("response").path("success").asBoolean(),
                record.path("response").path("result").toString(),
                strings(record.path("logs")),
                record.path("start").asLong(),
                record.path("end").asLong(),
                record.path("statusCode").asInt() == Outcome.ACTION_DEVELOPER_ERROR.code);
    }

    /** Returns the IDs of the new sandboxes. */
    public List<String> start(String name, int count) throws IOException {
        String body = Json.object().put("action", name).put("count", count).toString();
        return strings(call("POST", "/kerf/v1/start", body).require().path("started"));
    }

    public FoldOutcome foldAll() throws IOException {
        return Json.MAPPER.treeToValue(call("POST", "/kerf/v1/fold", "{}").require(), FoldOutcome.class);
    }

    public Status status() throws IOException {
        return Json.MAPPER.treeToValue(call("GET", "/kerf/v1/status", null).require(), Status.class);
    }

    public List<Tenant> tenants() throws IOException {
        JsonNode list = call("GET", "/kerf/v1/tenants", null).require().path("tenants");
        return List.of(Json.MAPPER.treeToValue(list, Tenant[].class));
    }

    /** Returns the new tenant's key, which the platform cannot tell again. */
    public Credentials addTenant(String name) throws IOException {
        return Json.MAPPER.treeToValue(call("PUT", tenantPath(name), "{}").require(), Credentials.class);
    }

    public Credentials rekeyTenant(String name) throws IOException {
        return Json.MAPPER.treeToValue(
                call("POST", tenantPath(name) + "/key", "{}").require(), Credentials.class);
    }

    /** Removes a tenant with its actions, sandboxes and activations. */
    public void removeTenant(String name) throws IOException {
        call("DELETE", tenantPath(name), null).require();
    }

    private void put(String name, ObjectNode action) throws IOException {
        call("PUT", path(name) + "?overwrite=true", action.toString()).require();
    }

    private Answer call(String method, String path, @Nullable String body) throws IOException {
        var connection = (HttpURLConnection) endpoint.resolve(path).toURL().openConnection(Proxy.NO_PROXY);
        connection.setRequestMethod(method);
        connection.setConnectTimeout(CONNECT_MILLIS);
        connection.setInstanceFollowRedirects(false);
        connection.setRequestProperty("Authorization", credentials.header());
        try {
            if (body != null) {
                byte[] bytes = body.getBytes(UTF_8);
                connection.setDoOutput(true);
                connection.setRequestProperty("Content-Type", "application/json");
                // In streaming mode a failed POST is never sent again, which would run the action twice.
                connection.setFixedLengthStreamingMode(bytes.length);
                try (OutputStream out = connection.getOutputStream()) {
                    out.write(bytes);
                }
            }
            int status = connection.getResponseCode();
            if (status == HttpURLConnection.HTTP_UNAUTHORIZED) {
                return new Answer(status, null, Json.object().put("error", endpoint + " does not accept this key"));
            }
            try (InputStream in = status < 400 ? connection.getInputStream() : connection.getErrorStream()) {
                String text = in == null ? "" : new String(in.readAllBytes(), UTF_8);
                return new Answer(
                        status, connection.getHeaderField(Invoker.START_HEADER), Json.parseObject(text, "its answer"));
            }
        } catch (ConnectException e) {
            throw new IOException("nothing answers at " + endpoint + "; is 'kerf faas up' running?", e);
        } catch (IOException | IllegalArgumentException e) {
            throw new IOException("the platform at " + endpoint + " gave no answer: " + e.getMessage(), e);
        }
    }

    private static String path(String action) {
        return "/api/v1/namespaces/_/actions/"
                + Action.requireActionName(action).replace(" ", "%20");
    }

    private static String tenantPath(String name) {
        return "/kerf/v1/tenants/" + Action.requireName(name);
    }

    private static List<String> strings(JsonNode array) {
        return array.valueStream().map(JsonNode::asText).toList();
    }
}
