package io.kerf.faas.state;

import io.kerf.remote.rpc.Address;
import java.io.IOException;
import java.time.Duration;
import java.util.Set;
import java.util.function.Function;
import javax.net.ssl.SSLParameters;
import redis.clients.jedis.ConnectionPoolConfig;
import redis.clients.jedis.DefaultJedisClientConfig;
import redis.clients.jedis.HostAndPort;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.JedisClientConfig;
import redis.clients.jedis.RedisClient;
import redis.clients.jedis.RedisClusterClient;
import redis.clients.jedis.UnifiedJedis;
import redis.clients.jedis.exceptions.JedisException;

/** The connections to one Redis server or to a Redis Cluster. Every wait has a limit. */
final class Redis implements AutoCloseable {
    private static final Duration PATIENCE = Duration.ofSeconds(3);
    private static final int CONNECTIONS = 32;

    private final RedisUrl url;
    private final UnifiedJedis client;

    private Redis(RedisUrl url, UnifiedJedis client) {
        this.url = url;
        this.client = client;
    }

    /** Asks the first seed that answers whether it is part of a cluster. */
    static Redis connect(RedisUrl url) throws IOException {
        var hostCheck = new SSLParameters();
        hostCheck.setEndpointIdentificationAlgorithm("HTTPS");
        JedisClientConfig config = DefaultJedisClientConfig.builder()
                .timeoutMillis((int) PATIENCE.toMillis())
                .user(url.user())
                .password(url.password())
                .database(url.database())
                .ssl(url.tls())
                .sslParameters(hostCheck)
                .build();
        var failure = new IOException(url + " has no address");
        for (Address seed : url.seeds()) {
            var first = new HostAndPort(seed.host(), seed.port());
            try (var probe = new Jedis(first, config)) {
                boolean isCluster = probe.info("cluster").contains("cluster_enabled:1");
                if (!isCluster && url.seeds().size() > 1) {
                    throw new IOException(seed + " is not part of a Redis Cluster; name one server only");
                }
                return new Redis(url, client(first, config, isCluster));
            } catch (JedisException e) {
                failure = failure(url, e);
            }
        }
        throw failure;
    }

    <T> T call(Function<UnifiedJedis, T> work) throws IOException {
        try {
            return work.apply(client);
        } catch (JedisException | IllegalStateException e) {
            // The latter is how a pipeline says that one of a cluster's nodes gave no reply.
            throw failure(url, e);
        }
    }

    @Override
    public void close() {
        client.close();
    }

    @Override
    public String toString() {
        return url.toString();
    }

    private static UnifiedJedis client(HostAndPort first, JedisClientConfig config, boolean isCluster) {
        var pool = new ConnectionPoolConfig();
        pool.setMaxTotal(CONNECTIONS);
        pool.setMaxWait(PATIENCE);
        pool.setJmxEnabled(false);
        // Otherwise each idle connection would fail one call after a restart of Redis.
        pool.setTestOnBorrow(true);
        return isCluster
                ? RedisClusterClient.builder()
                        .nodes(Set.of(first))
                        .maxTotalRetriesDuration(PATIENCE)
                        .topologyRefreshPeriod(PATIENCE)
                        .clientConfig(config)
                        .poolConfig(pool)
                        .build()
                : RedisClient.builder()
                        .hostAndPort(first)
                        .clientConfig(config)
                        .poolConfig(pool)
                        .build();
    }

    private static IOException failure(RedisUrl url, RuntimeException e) {
        Throwable root = e;
        while (root.getCause() != null || root.getSuppressed().length > 0) {
            root = root.getCause() == null ? root.getSuppressed()[0] : root.getCause();
        }
        return new IOException("cannot use " + url + ": " + root.getMessage(), e);
    }
}
