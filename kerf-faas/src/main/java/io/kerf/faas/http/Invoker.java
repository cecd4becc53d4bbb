package io.kerf.faas.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.kerf.faas.Activation;
import io.kerf.faas.Deployment;
import io.kerf.faas.FaasException;
import io.kerf.faas.Json;
import io.kerf.faas.SandboxState;
import io.kerf.faas.control.ActionStore;
import io.kerf.faas.control.Controller;
import io.kerf.text.Failures;
import java.io.IOException;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/**
 * Calls actions. A call runs on its request's thread, which spares a warm one two hand-overs. A caller that will not
 * wait is answered early, and the thread carries on.
 */
record Invoker(Controller controller, ActionStore actions, InstantSource clock, ScheduledExecutorService timer) {
    static final String START_HEADER = "X-Kerf-Start";
    static final int MAX_ARGUMENT_BYTES = 1 << 20;

    /** Longer than any call can queue, load and run. */
    static final long LONGEST_WAIT_MILLIS = 3 * 3_600_000;

    private static final long DEFAULT_WAIT_MILLIS = 60_000;
    private static final String ID_HEADER = "X-OpenWhisk-Activation-Id";

    Response invoke(Request request, Namespace namespace, String name) throws FaasException, IOException {
        long wait = request.flag("blocking", false)
                ? request.number("timeout", DEFAULT_WAIT_MILLIS, LONGEST_WAIT_MILLIS)
                : 0;
        boolean resultOnly = request.flag("result", false);
        Deployment deployment = actions.deployment(namespace.name(), name);
        String arguments = withDefaults(request.text(MAX_ARGUMENT_BYTES), deployment);
        String id = UUID.randomUUID().toString().replace("-", "");
        Response accepted =
                Response.json(202, "{\"activationId\":\"" + id + "\"}").with(ID_HEADER, id);
        namespace.admit(arguments.length());
        try {
            if (wait == 0) {
                request.answer(accepted);
                call(namespace, deployment, arguments, id);
                return accepted;
            }
            Future<?> late = timer.schedule(
                    () -> Thread.startVirtualThread(() -> request.answer(accepted)), wait, TimeUnit.MILLISECONDS);
            try {
                return answer(call(namespace, deployment, arguments, id), resultOnly);
            } finally {
                late.cancel(false);
            }
        } finally {
            namespace.release(arguments.length());
        }
    }

    /** Leaves a record however the call ends, since the caller may already have its ID. */
    private ActivationRecord call(Namespace namespace, Deployment deployment, String arguments, String id)
            throws FaasException {
        long began = clock.millis();
        long beganNanos = System.nanoTime();
        try {
            Activation call =
                    controller.invoke(namespace.name(), deployment.action().name(), arguments, id);
            var record = ActivationRecord.of(deployment, Outcome.of(call), call);
            namespace.record(record, System.nanoTime() - beganNanos);
            return record;
        } catch (FaasException | RuntimeException e) {
            var call = new Activation(
                    id,
                    SandboxState.COLD,
                    false,
                    Json.error(Failures.reason(e)),
                    List.of(),
                    began,
                    clock.millis(),
                    false);
            namespace.record(ActivationRecord.of(deployment, Outcome.WHISK_INTERNAL_ERROR, call), 0);
            if (e instanceof FaasException refused && refused.kind() == FaasException.Kind.NO_ROOM) {
                namespace.tally.refused();
            }
            throw e;
        }
    }

    private static Response answer(ActivationRecord record, boolean resultOnly) {
        Activation call = record.call();
        return Response.json(
                        call.success() ? 200 : 502,
                        resultOnly ? call.result() : record.whole().toString())
                .with(START_HEADER, call.start().label())
                .with(ID_HEADER, call.id());
    }

    private static String withDefaults(String text, Deployment deployment) throws IOException {
        ObjectNode given = Json.parseObject(text, "the argument");
        ObjectNode defaults = deployment.parameters();
        if (defaults.isEmpty()) {
            return text;
        }
        if (deployment.annotations().path("final").asBoolean()) {
            given.propertyStream()
                    .map(Map.Entry::getKey)
                    .filter(defaults::hasNonNull)
                    .findFirst()
                    .ifPresent(key -> {
                        throw new IllegalArgumentException("the parameter '" + key + "' is final");
                    });
        }
        ObjectNode missing = Json.object().setAll(defaults);
        given.fieldNames().forEachRemaining(missing::remove);
        if (missing.isEmpty()) {
            return text;
        }
        // The caller's text goes on as it is: writing it anew would turn -0.0 into 0.0, and 1e0 into an integer.
        String first = new String(Json.MAPPER.writeValueAsBytes(missing), UTF_8);
        return given.isEmpty()
                ? first
                : first.substring(0, first.length() - 1) + "," + text.substring(text.indexOf('{') + 1);
    }
}
