package io.kerf.faas.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.faas.Deployment;
import io.kerf.faas.Status;
import io.kerf.faas.control.ActionStore;
import io.kerf.faas.control.Controller;
import io.kerf.faas.control.NodeUsage;
import java.io.IOException;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Decides what each caller may see of the platform: its own namespace, and for the operator the whole. */
record Monitor(Controller controller, ActionStore actions, Tenants tenants, InstantSource clock) {
    private static final Status EMPTY = new Status(List.of(), List.of(), List.of(), 0, 0);

    /** The total would tell a tenant what the others do, so only the operator gets it. */
    Status status(Namespace caller) {
        Status status = controller.status(caller.name());
        if (caller.isOperator()) {
            return status;
        }
        long own = MemoryHistory.bytesByPart(status).stream()
                .mapToLong(Long::longValue)
                .sum();
        // The controller also remembers the purges of a removed tenant of the same name.
        List<Status.Purged> purged = status.purged().stream()
                .filter(each -> actions.find(caller.name(), each.action()).isPresent())
                .toList();
        return new Status(status.sandboxes(), status.bases(), purged, own, status.capBytes());
    }

    void sample() {
        for (Namespace namespace : tenants.namespaces()) {
            boolean unused = actions.list(namespace.name()).isEmpty();
            namespace.history.add(clock.millis(), unused ? EMPTY : controller.status(namespace.name()));
        }
    }

    Response page(Namespace caller) throws IOException {
        Status status = status(caller);
        caller.history.add(clock.millis(), status);
        Map<String, String> descriptions = new TreeMap<>();
        for (Deployment each : actions.list(caller.name())) {
            descriptions.put(
                    each.action().name(), each.annotations().path("description").asText(""));
        }
        var page = new StatusPage(
                caller.name(),
                status,
                caller.history.samples(),
                caller.tally.counts(),
                descriptions,
                caller.activations.latest(),
                nodes(caller));
        return Response.of(200, "text/html; charset=utf-8", page.html().getBytes(UTF_8))
                .with(
                        "Content-Security-Policy",
                        "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'");
    }

    Response metrics(Namespace caller) throws IOException {
        var scrape = new Scrape();
        for (Namespace namespace : caller.isOperator() ? tenants.namespaces() : List.of(caller)) {
            scrape.addTenant(namespace.name(), controller.status(namespace.name()), namespace.tally.counts());
        }
        nodes(caller).forEach(scrape::addNode);
        return scrape.response();
    }

    private List<NodeUsage> nodes(Namespace caller) {
        return caller.isOperator() ? controller.nodes() : List.of();
    }
}
