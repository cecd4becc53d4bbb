package io.kerf.faas.http;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.util.RawValue;
import io.kerf.faas.Action;
import io.kerf.faas.Activation;
import io.kerf.faas.Deployment;
import io.kerf.faas.Json;
import java.util.Optional;

/** An activation as OpenWhisk's API tells it. It does not hold on to the action's code. */
record ActivationRecord(
        String tenant, String name, String version, String kind, ObjectNode limits, Outcome outcome, Activation call) {
    private static final int OBJECT_BYTES = 64;
    private static final int RECORD_BYTES = 1024;

    static ActivationRecord of(Deployment deployment, Outcome outcome, Activation call) {
        Action action = deployment.action();
        return new ActivationRecord(
                action.tenant(),
                action.name(),
                deployment.version(),
                action.language().kind(),
                ActionJson.limits(action),
                outcome,
                call);
    }

    /** Cold, dedup or warm; nothing if no sandbox took the call. */
    Optional<String> startKind() {
        return outcome == Outcome.WHISK_INTERNAL_ERROR
                ? Optional.empty()
                : Optional.of(call.start().label());
    }

    long millis() {
        return call.endEpochMillis() - call.startEpochMillis();
    }

    /** About what it takes in memory. */
    long bytes() {
        return RECORD_BYTES
                + 2L * call.result().length()
                + call.logs().stream()
                        .mapToLong(line -> OBJECT_BYTES + 2L * line.length())
                        .sum();
    }

    ObjectNode brief() {
        ObjectNode annotations = Json.object().put("path", tenant + "/" + name).put("kind", kind);
        annotations.set("limits", limits);
        startKind().ifPresent(start -> annotations.put("startKind", start));
        return Json.object()
                .put("activationId", call.id())
                .put("namespace", tenant)
                .put("name", name)
                .put("version", version)
                .put("publish", false)
                .put("start", call.startEpochMillis())
                .put("end", call.endEpochMillis())
                .put("duration", millis())
                .put("statusCode", outcome.code)
                .set("annotations", ActionJson.pairs(annotations));
    }

    ObjectNode whole() {
        ObjectNode json = brief().put("subject", tenant);
        json.set("response", response());
        return json.setAll(logs());
    }

    ObjectNode response() {
        return Json.object()
                .put("success", call.success())
                .put("status", outcome.label())
                .put("statusCode", outcome.code)
                .putRawValue("result", new RawValue(call.result()));
    }

    ObjectNode logs() {
        ObjectNode json = Json.object();
        call.logs().forEach(json.putArray("logs")::add);
        return json;
    }
}
