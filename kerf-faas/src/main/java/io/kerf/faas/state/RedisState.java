package io.kerf.faas.state;

import io.kerf.fold.store.PageRegistry;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/** Records and the registry in Redis or Redis Cluster, under keys that begin with {@code kerf:}. */
public final class RedisState implements ClusterState {
    private final Redis redis;
    private final Consumer<String> warnings;
    private final RedisRegistry registry;
    private final Map<String, RedisRecords> tables = new ConcurrentHashMap<>();
    private boolean failing;

    /** Fails if Redis does not answer now. Later it may come and go. */
    public RedisState(RedisUrl url, Consumer<String> warnings) throws IOException {
        this.warnings = warnings;
        redis = Redis.connect(url);
        registry = new RedisRegistry(redis);
        try {
            registry.refresh();
        } catch (IOException e) {
            redis.close();
            throw e;
        }
    }

    @Override
    public Records records(String table) {
        return tables.computeIfAbsent(table, _ -> new RedisRecords(redis, table, warnings));
    }

    @Override
    public PageRegistry registry() {
        return registry;
    }

    @Override
    public synchronized boolean maintain() {
        try {
            registry.refresh();
            for (RedisRecords table : tables.values()) {
                table.reconcile();
            }
            if (failing) {
                warnings.accept(redis + " answers again");
            }
            failing = false;
        } catch (IOException e) {
            if (!failing) {
                warnings.accept(e.getMessage() + "; calls go on, but nothing can be deployed");
            }
            failing = true;
        }
        return !failing;
    }

    @Override
    public void close() {
        redis.close();
    }
}
