package io.kerf.faas.state;

import io.kerf.fold.store.EmbeddedRegistry;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Records in a folder, and the registry in this process. */
public final class EmbeddedState implements ClusterState {
    private final Path folder;
    private final Map<String, Records> tables = new ConcurrentHashMap<>();
    private final EmbeddedRegistry registry = new EmbeddedRegistry();

    public EmbeddedState(Path folder) {
        this.folder = folder;
    }

    @Override
    public Records records(String table) {
        return tables.computeIfAbsent(table, _ -> new FileRecords(folder.resolve(table)));
    }

    @Override
    public EmbeddedRegistry registry() {
        return registry;
    }

    @Override
    public void close() {}
}
