package io.kerf.faas.http;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.kerf.faas.Action;
import io.kerf.faas.Json;
import io.kerf.faas.Language;

/** An action as OpenWhisk's API writes it. */
final class ActionJson {
    private ActionJson() {}

    static ObjectNode write(Action action) {
        ObjectNode json = Json.object().put("namespace", action.tenant()).put("name", action.name());
        json.putObject("exec")
                .put("kind", action.language().kind())
                .put("main", action.main())
                .put("code", action.code());
        json.putObject("limits").put("memory", action.memoryMb()).put("timeout", action.timeoutMillis());
        return json;
    }

    static Action read(String tenant, String name, ObjectNode json) {
        JsonNode exec = json.path("exec");
        if (!exec.path("kind").isTextual() || !exec.path("code").isTextual()) {
            throw new IllegalArgumentException("an action needs the strings exec.kind and exec.code");
        }
        if (exec.path("binary").asBoolean()) {
            throw new IllegalArgumentException("an action must be one source file; archives are not supported");
        }
        return new Action(
                tenant,
                name,
                Language.ofKind(exec.path("kind").asText()),
                exec.path("code").asText(),
                exec.path("main").asText("main"),
                wholeNumber(json.path("limits"), "memory", Action.DEFAULT_MEMORY_MB),
                wholeNumber(json.path("limits"), "timeout", Action.DEFAULT_TIMEOUT_MILLIS));
    }

    static int wholeNumber(JsonNode parent, String name, int otherwise) {
        JsonNode value = parent.path(name);
        if (!value.isMissingNode() && !value.isInt()) {
            throw new IllegalArgumentException(name + " must be a whole number");
        }
        return value.asInt(otherwise);
    }
}
