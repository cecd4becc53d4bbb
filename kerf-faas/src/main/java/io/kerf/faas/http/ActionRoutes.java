package io.kerf.faas.http;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.kerf.faas.Action;
import io.kerf.faas.Deployment;
import io.kerf.faas.FaasException;
import io.kerf.faas.control.ActionStore;
import io.kerf.faas.control.Controller;
import java.io.IOException;
import java.time.InstantSource;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Creates, reads, updates and deletes actions. */
record ActionRoutes(Controller controller, ActionStore actions, InstantSource clock) {
    /** The largest zip file in Base64, with parameters and annotations. */
    static final int MAX_BODY_BYTES = 19 << 20;

    /** Actions are held in memory, so a tenant's are bounded. */
    private static final int MAX_ACTIONS = 10_000;

    private static final long MAX_STORED_CHARS = 256 << 20;

    Response list(Request request, Namespace namespace) throws IOException {
        List<Deployment> all = actions.list(namespace.name()).stream()
                .sorted(Comparator.comparingLong(Deployment::updatedEpochMillis)
                        .reversed()
                        .thenComparing(each -> each.action().name()))
                .toList();
        if (request.flag("count", false)) {
            return Response.ok(Map.of("actions", all.size()));
        }
        return Response.ok(request.page(all).stream()
                .map(each -> ActionJson.write(each, false).<ObjectNode>without("parameters"))
                .toList());
    }

    Response get(Request request, Namespace namespace, String name) throws FaasException, IOException {
        return Response.ok(ActionJson.write(actions.deployment(namespace.name(), name), request.flag("code", true)));
    }

    Response put(Request request, Namespace namespace, String name) throws IOException {
        Action.requireActionName(name);
        boolean overwrite = request.flag("overwrite", false);
        ObjectNode body = request.object(MAX_BODY_BYTES);
        Deployment deployment;
        synchronized (namespace.changing) {
            namespace.requireOpen();
            Optional<Deployment> former = actions.find(namespace.name(), name);
            if (former.isPresent() && !overwrite) {
                throw new Refusal(409, "an action named '" + name + "' already exists; add ?overwrite=true");
            }
            deployment = ActionJson.read(namespace.name(), name, body, former, clock.millis());
            requireRoom(deployment);
            actions.put(deployment);
        }
        controller.actionsChanged();
        return Response.ok(ActionJson.write(deployment, true));
    }

    Response delete(Namespace namespace, String name) throws FaasException, IOException {
        Deployment deployment;
        synchronized (namespace.changing) {
            namespace.requireOpen();
            deployment = actions.deployment(namespace.name(), name);
            actions.remove(namespace.name(), name);
            namespace.tally.forget(name);
        }
        controller.actionsChanged();
        return Response.ok(ActionJson.write(deployment, false));
    }

    private void requireRoom(Deployment added) throws Refusal {
        List<Deployment> others = actions.list(added.action().tenant()).stream()
                .filter(each -> !each.action().name().equals(added.action().name()))
                .toList();
        if (others.size() >= MAX_ACTIONS) {
            throw new Refusal(413, "a namespace holds at most " + MAX_ACTIONS + " actions; delete some");
        }
        if (size(added) + others.stream().mapToLong(ActionRoutes::size).sum() > MAX_STORED_CHARS) {
            throw new Refusal(413, "a namespace's actions take at most " + (MAX_STORED_CHARS >> 20) + " MiB together");
        }
    }

    private static long size(Deployment deployment) {
        return (long) deployment.action().code().length()
                + deployment.parameters().toString().length()
                + deployment.annotations().toString().length();
    }
}
