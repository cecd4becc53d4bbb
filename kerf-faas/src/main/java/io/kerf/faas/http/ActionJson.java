package io.kerf.faas.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.kerf.faas.Action;
import io.kerf.faas.Deployment;
import io.kerf.faas.Json;
import io.kerf.faas.Language;
import java.io.IOException;
import java.util.Base64;
import java.util.Optional;

/** An action as OpenWhisk's API writes it. */
final class ActionJson {
    /** For the parameters, and again for the annotations. */
    static final int MAX_PAIRS_BYTES = 1 << 20;

    private ActionJson() {}

    /** What a sandbox depends on. */
    static ObjectNode write(Action action) {
        ObjectNode json = Json.object().put("namespace", action.tenant()).put("name", action.name());
        json.putObject("exec")
                .put("kind", action.language().kind())
                .put("main", action.main())
                .put("binary", action.binary())
                .put("code", action.code());
        json.set("limits", limits(action));
        return json;
    }

    static ObjectNode write(Deployment deployment, boolean withCode) {
        ObjectNode json = write(deployment.action())
                .put("version", deployment.version())
                .put("publish", false)
                .put("updated", deployment.updatedEpochMillis());
        json.set("parameters", pairs(deployment.parameters()));
        json.set("annotations", pairs(deployment.annotations()));
        if (!withCode) {
            json.withObjectProperty("exec").remove("code");
        }
        return json;
    }

    static ObjectNode limits(Action action) {
        return Json.object()
                .put("memory", action.memoryMb())
                .put("timeout", action.timeoutMillis())
                .put("concurrency", 1);
    }

    static ArrayNode pairs(ObjectNode object) {
        ArrayNode pairs = Json.MAPPER.createArrayNode();
        object.forEachEntry((key, value) -> pairs.addObject().put("key", key).set("value", value));
        return pairs;
    }

    /** What the JSON leaves out stays as it was. Parameters are replaced together, and annotations one by one. */
    static Deployment read(String tenant, String name, ObjectNode json, Optional<Deployment> former, long now)
            throws IOException {
        Action action = action(tenant, name, json, former.map(Deployment::action));
        ObjectNode parameters = json.hasNonNull("parameters")
                ? object(json, "parameters")
                : former.map(Deployment::parameters).orElseGet(Json::object);
        ObjectNode annotations = Json.object();
        former.ifPresent(each -> annotations.setAll(each.annotations()));
        json.path("delAnnotations").forEach(key -> annotations.remove(key.asText()));
        annotations.setAll(object(json, "annotations"));
        requireSmall(parameters, "parameters");
        requireSmall(annotations, "annotations");
        String version = json.hasNonNull("version")
                ? json.get("version").asText()
                : former.map(each -> next(each.version())).orElse(Deployment.FIRST_VERSION);
        if (!version.matches("\\d{1,9}(\\.\\d{1,9}){2}")) {
            throw new IllegalArgumentException("version must be three numbers, like 1.0.2");
        }
        return new Deployment(action, version, now, parameters, annotations);
    }

    static int wholeNumber(JsonNode parent, String name, int otherwise) {
        if (parent.hasNonNull(name) && !parent.get(name).isInt()) {
            throw new IllegalArgumentException(name + " must be a whole number");
        }
        return parent.path(name).asInt(otherwise);
    }

    private static Action action(String tenant, String name, ObjectNode json, Optional<Action> former)
            throws IOException {
        JsonNode limits = json.path("limits");
        if (json.hasNonNull("limits") && !limits.isObject()) {
            throw new IllegalArgumentException("limits must be an object, like {\"memory\": 256}");
        }
        if (wholeNumber(limits, "concurrency", 1) != 1) {
            throw new IllegalArgumentException("concurrency must be 1: a sandbox serves one call at a time");
        }
        int memory = wholeNumber(limits, "memory", former.map(Action::memoryMb).orElse(Action.DEFAULT_MEMORY_MB));
        int timeout =
                wholeNumber(limits, "timeout", former.map(Action::timeoutMillis).orElse(Action.DEFAULT_TIMEOUT_MILLIS));
        Action action;
        if (former.isPresent() && !json.hasNonNull("exec")) {
            Action old = former.get();
            action = new Action(tenant, name, old.language(), old.code(), old.main(), memory, timeout);
        } else {
            JsonNode exec = json.path("exec");
            if (!exec.path("kind").isTextual()) {
                throw new IllegalArgumentException("an action needs the strings exec.kind and exec.code");
            }
            Language language = Language.ofKind(exec.path("kind").asText());
            String main = exec.hasNonNull("main") ? exec.get("main").asText() : "main";
            action = new Action(tenant, name, language, code(exec, language), main, memory, timeout);
        }
        // Sandboxes hold the former instance, and comparing with that very one takes no time.
        return former.filter(action::equals).orElse(action);
    }

    private static String code(JsonNode exec, Language language) throws IOException {
        if (!exec.path("code").isTextual()) {
            throw new IllegalArgumentException("an action needs the strings exec.kind and exec.code");
        }
        String code = exec.path("code").asText();
        // The base64 command breaks its lines.
        String joined = code.startsWith("UEs") ? code.replace("\n", "").replace("\r", "") : code;
        if (Action.isZip(joined)) {
            ActionZip.read(decode(joined)).require(language);
            return joined;
        }
        if (exec.path("binary").asBoolean()) {
            throw new IllegalArgumentException("exec.binary is set, but exec.code is not a zip file in Base64");
        }
        if (code.length() > Action.MAX_CODE_CHARS) {
            throw new Refusal(413, "the code is longer than " + Action.MAX_CODE_CHARS + " characters");
        }
        return code;
    }

    private static byte[] decode(String base64) {
        try {
            return Base64.getDecoder().decode(base64);
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException("the zip file's Base64 is damaged", e);
        }
    }

    private static ObjectNode object(ObjectNode json, String field) {
        JsonNode pairs = json.path(field);
        if (json.hasNonNull(field)
                && !(pairs.isArray()
                        && pairs.valueStream().allMatch(pair -> pair.path("key").isTextual()))) {
            throw new IllegalArgumentException(field + " must be a list like [{\"key\": \"n\", \"value\": 1}]");
        }
        ObjectNode object = Json.object();
        for (JsonNode pair : pairs) {
            if (pair.path("init").asBoolean()) {
                throw new IllegalArgumentException("init parameters are not supported; use ordinary ones");
            }
            object.set(pair.path("key").asText(), pair.get("value"));
        }
        return object;
    }

    private static void requireSmall(ObjectNode object, String what) throws Refusal {
        if (object.toString().getBytes(UTF_8).length > MAX_PAIRS_BYTES) {
            throw new Refusal(413, "the " + what + " are larger than " + MAX_PAIRS_BYTES + " bytes");
        }
    }

    private static String next(String version) {
        int last = version.lastIndexOf('.') + 1;
        return version.substring(0, last) + (Integer.parseInt(version.substring(last)) + 1);
    }
}
