package io.kerf.faas.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.faas.Json;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;

/** An answer, ready to be sent. */
@SuppressWarnings("ArrayRecordComponent") // Never compared, and never changed.
record Response(int status, Map<String, String> headers, byte[] body) {
    static Response of(int status, String contentType, byte[] body) {
        return new Response(status, Map.of("Content-Type", contentType), body);
    }

    static Response json(int status, String json) {
        return of(status, "application/json", json.getBytes(UTF_8));
    }

    static Response ok(Object value) throws IOException {
        return of(200, "application/json", Json.MAPPER.writeValueAsBytes(value));
    }

    static Response error(int status, String message) {
        return json(status, Json.error(message));
    }

    static Response onlyMethods(String allowed) {
        return error(405, "this address takes only " + allowed).with("Allow", allowed);
    }

    Response with(String header, String value) {
        var more = new HashMap<>(headers);
        more.put(header, value);
        return new Response(status, more, body);
    }
}
