package io.kerf.faas.http;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.kerf.faas.FaasException;
import io.kerf.faas.control.Controller;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Leads an authenticated request to what serves it. */
record Routes(Controller controller, Tenants tenants, ActionRoutes actions, Invoker invoker, Monitor monitor) {
    private static final Pattern WHISK = Pattern.compile("/api/v1/namespaces/([^/]+)/([^/]+)(?:/(.+))?");
    private static final Pattern TENANT = Pattern.compile("/kerf/v1/tenants(?:/([^/]+)(/key)?)?");

    Response serve(Request request, Namespace caller) throws FaasException, IOException {
        Matcher whisk = WHISK.matcher(request.path());
        if (whisk.matches()) {
            if (!whisk.group(1).equals("_") && !whisk.group(1).equals(caller.name())) {
                throw new Refusal(403, "this key opens only the namespace " + caller.name());
            }
            return entity(request, caller, whisk.group(2), Objects.requireNonNullElse(whisk.group(3), ""));
        }
        Matcher tenant = TENANT.matcher(request.path());
        if (tenant.matches()) {
            if (!caller.isOperator()) {
                throw new Refusal(403, "only the operator, the first tenant in the auth file, manages tenants");
            }
            return tenant(request, Objects.requireNonNullElse(tenant.group(1), ""), tenant.group(2) != null);
        }
        return switch (request.method() + " " + request.path()) {
            case "GET /api/v1/namespaces" -> Response.ok(List.of(caller.name()));
            case "GET /", "GET /status" -> monitor.page(caller);
            case "GET /metrics" -> monitor.metrics(caller);
            case "GET /kerf/v1/status" -> Response.ok(monitor.status(caller));
            case "POST /kerf/v1/fold" -> {
                // Until its body is read, a request counts as arriving, and is cut off after a minute.
                request.text(Invoker.MAX_ARGUMENT_BYTES);
                yield Response.ok(controller.foldAll(caller.name()));
            }
            case "POST /kerf/v1/start" -> {
                ObjectNode body = request.object(Invoker.MAX_ARGUMENT_BYTES);
                int count = ActionJson.wholeNumber(body, "count", 1);
                String action = body.path("action").asText();
                yield Response.ok(Map.of("started", controller.start(caller.name(), action, count)));
            }
            default -> throw unknown(request);
        };
    }

    private Response entity(Request request, Namespace caller, String collection, String name)
            throws FaasException, IOException {
        boolean get = request.method().equals("GET");
        return switch (collection) {
            case "actions" -> {
                if (name.isEmpty()) {
                    yield get ? actions.list(request, caller) : Response.onlyMethods("GET");
                }
                yield action(request, caller, name);
            }
            case "activations" -> {
                if (!get) {
                    yield Response.onlyMethods("GET");
                }
                yield name.isEmpty() ? ActivationRoutes.list(request, caller) : ActivationRoutes.get(caller, name);
            }
            // Clients list these together with the actions.
            case "packages", "triggers", "rules" ->
                get && name.isEmpty() ? Response.ok(List.of()) : Response.error(404, collection + " are not supported");
            default -> throw unknown(request);
        };
    }

    private Response action(Request request, Namespace caller, String name) throws FaasException, IOException {
        if (name.contains("/")) {
            throw new Refusal(400, "an action's name has no /, since packages are not supported");
        }
        return switch (request.method()) {
            case "GET" -> actions.get(request, caller, name);
            case "PUT" -> actions.put(request, caller, name);
            case "POST" -> invoker.invoke(request, caller, name);
            case "DELETE" -> actions.delete(caller, name);
            default -> Response.onlyMethods("GET, PUT, POST, DELETE");
        };
    }

    private Response tenant(Request request, String name, boolean key) throws IOException {
        String method = request.method();
        if (name.isEmpty()) {
            return method.equals("GET") ? Response.ok(Map.of("tenants", tenants.list())) : Response.onlyMethods("GET");
        }
        if (key) {
            return method.equals("POST") ? Response.ok(tenants.rekey(name)) : Response.onlyMethods("POST");
        }
        return switch (method) {
            case "PUT" -> Response.ok(tenants.add(name));
            case "DELETE" -> {
                try {
                    tenants.remove(name);
                } finally {
                    controller.actionsChanged();
                }
                yield Response.ok(Map.of("removed", name));
            }
            default -> Response.onlyMethods("PUT, DELETE");
        };
    }

    private static Refusal unknown(Request request) {
        return new Refusal(404, "there is no " + request.method() + " " + request.path());
    }
}
