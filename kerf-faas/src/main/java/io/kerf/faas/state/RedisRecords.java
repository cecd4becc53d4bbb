package io.kerf.faas.state;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import redis.clients.jedis.UnifiedJedis;

/**
 * A table as one Redis hash, with a copy in memory. A counter in the hash shows whether Redis has lost writes, as it
 * does when it restarts empty or from an old snapshot, or fails over; the copy is then written again.
 */
final class RedisRecords implements Records {
    private static final byte[] COUNTER = "version".getBytes(UTF_8);
    private static final String RECORD = "/";

    /** Each controller adds this when it starts, so that an earlier one can tell that it has been replaced. */
    private static final long TERM = 1L << 32;

    private final Redis redis;
    private final String table;
    private final byte[] hash;
    private final Consumer<String> warnings;
    private final Map<String, byte[]> copy = new HashMap<>();

    /** What the counter should be; 0 until the table is loaded. */
    private long version;

    /** A write failed, and may have been carried out all the same. */
    private boolean inDoubt;

    RedisRecords(Redis redis, String table, Consumer<String> warnings) {
        this.redis = redis;
        this.table = table;
        this.hash = ("kerf:records:" + table).getBytes(UTF_8);
        this.warnings = warnings;
    }

    @Override
    public synchronized void put(String key, byte[] value) throws IOException {
        write(client -> client.hset(hash, field(key), value));
        copy.put(key, value.clone());
    }

    @Override
    public synchronized void remove(String key) throws IOException {
        write(client -> client.hdel(hash, field(key)));
        copy.remove(key);
    }

    @Override
    public synchronized Optional<byte[]> get(String key) throws IOException {
        load();
        return Optional.ofNullable(copy.get(key)).map(byte[]::clone);
    }

    @Override
    public synchronized Map<String, byte[]> all() throws IOException {
        load();
        var all = new HashMap<>(copy);
        all.replaceAll((_, value) -> value.clone());
        return all;
    }

    /** Makes Redis agree with the copy. */
    synchronized void reconcile() throws IOException {
        load();
        long found = redis.call(client -> client.hincrBy(hash, COUNTER, 0));
        if (found / TERM > version / TERM) {
            throw new IOException("another controller has taken over " + redis + "; stop this one");
        }
        if (found == version && !inDoubt) {
            return;
        }
        redis.call(client -> {
            copy.forEach((key, value) -> client.hset(hash, field(key), value));
            for (byte[] field : client.hkeys(hash)) {
                if (keyOf(field).filter(key -> !copy.containsKey(key)).isPresent()) {
                    client.hdel(hash, field);
                }
            }
            return client.hset(hash, COUNTER, Long.toString(version).getBytes(UTF_8));
        });
        if (found < version) {
            warnings.accept(redis + " had lost changes to the " + table + ", which were written again");
        }
        inDoubt = false;
    }

    private void write(Function<UnifiedJedis, Long> change) throws IOException {
        reconcile();
        inDoubt = true;
        redis.call(change);
        if (redis.call(client -> client.hincrBy(hash, COUNTER, 1)) != ++version) {
            throw new IOException(redis + " lost data while it was written to; try again");
        }
        inDoubt = false;
    }

    private void load() throws IOException {
        if (version == 0) {
            long begun = redis.call(client -> client.hincrBy(hash, COUNTER, TERM));
            redis.call(client -> client.hgetAll(hash))
                    .forEach((field, value) -> keyOf(field).ifPresent(key -> copy.put(key, value)));
            version = begun;
        }
    }

    private static byte[] field(String key) {
        return (RECORD + key).getBytes(UTF_8);
    }

    private static Optional<String> keyOf(byte[] field) {
        String name = new String(field, UTF_8);
        return name.startsWith(RECORD) ? Optional.of(name.substring(RECORD.length())) : Optional.empty();
    }
}
