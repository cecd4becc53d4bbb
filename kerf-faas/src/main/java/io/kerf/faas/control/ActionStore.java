package io.kerf.faas.control;

import io.kerf.faas.Action;
import io.kerf.faas.Deployment;
import io.kerf.faas.FaasException;
import io.kerf.faas.Json;
import io.kerf.faas.state.Records;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** The deployed actions. Changes are written through, and reads come from memory, so calls outlast the records. */
public final class ActionStore {
    private final Records records;
    private final Map<String, Map<String, Deployment>> byTenant = new ConcurrentHashMap<>();

    public ActionStore(Records records) throws IOException {
        this.records = records;
        for (Map.Entry<String, byte[]> entry : records.all().entrySet()) {
            try {
                remember(Json.MAPPER.readValue(entry.getValue(), Deployment.class));
            } catch (IOException | RuntimeException e) {
                throw new IOException(
                        "the record of the action " + entry.getKey() + " is damaged; remove it and deploy it again", e);
            }
        }
    }

    public synchronized void put(Deployment deployment) throws IOException {
        Action action = deployment.action();
        records.put(key(action.tenant(), action.name()), Json.MAPPER.writeValueAsBytes(deployment));
        remember(deployment);
    }

    public synchronized void remove(String tenant, String name) throws IOException {
        records.remove(key(tenant, name));
        byTenant.computeIfPresent(tenant, (_, actions) -> {
            actions.remove(name);
            return actions.isEmpty() ? null : actions;
        });
    }

    public Optional<Deployment> find(String tenant, String name) {
        return Optional.ofNullable(of(tenant).get(name));
    }

    public Deployment deployment(String tenant, String name) throws FaasException {
        return find(tenant, name)
                .orElseThrow(() ->
                        new FaasException(FaasException.Kind.NOT_FOUND, "there is no action named '" + name + "'"));
    }

    public Action get(String tenant, String name) throws FaasException {
        return deployment(tenant, name).action();
    }

    /** In no particular order. */
    public List<Deployment> list(String tenant) {
        return List.copyOf(of(tenant).values());
    }

    public boolean isCurrent(Action action) {
        Deployment current = of(action.tenant()).get(action.name());
        return current != null && current.action().equals(action);
    }

    private Map<String, Deployment> of(String tenant) {
        return byTenant.getOrDefault(tenant, Map.of());
    }

    private void remember(Deployment deployment) {
        byTenant.computeIfAbsent(deployment.action().tenant(), _ -> new ConcurrentHashMap<>())
                .put(deployment.action().name(), deployment);
    }

    private static String key(String tenant, String name) {
        return tenant + "/" + name;
    }
}
