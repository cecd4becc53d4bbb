package io.kerf.faas.state;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.delta.page.PageFingerprints;
import io.kerf.fold.store.EmbeddedRegistry;
import io.kerf.fold.store.PageRegistry;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import redis.clients.jedis.AbstractPipeline;
import redis.clients.jedis.Response;

/**
 * The registry in Redis. A key for each fingerprint would cost some 80 bytes and a command, so it has two levels. One
 * fingerprint in 64 is a <i>landmark</i>, with a set of the bases that have it; and each base has one value with all its
 * fingerprints. A look-up is two pipelines: landmarks choose a few bases, whose values are then matched here.
 */
final class RedisRegistry implements PageRegistry {
    private static final String LIST = "kerf:bases";
    private static final int LANDMARK_EVERY = 64;
    private static final int LANDMARKS_ASKED = 128;
    private static final int BASES_PER_LANDMARK = 8;
    private static final int CANDIDATES = 4;

    private final Redis redis;
    private final Map<Long, String> bases = new ConcurrentHashMap<>();

    /** While Redis is known to be away, no fold waits for it. */
    private volatile boolean reachable;

    RedisRegistry(Redis redis) {
        this.redis = redis;
    }

    @Override
    public synchronized void add(String tenant, long base, long[][] fingerprints) {
        if (!reachable) {
            return;
        }
        String id = Long.toString(base);
        try {
            // Listed first, so that whatever a failure leaves can be found and removed.
            redis.call(client -> client.hset(LIST, id, tenant));
            redis.call(client -> client.set(index(tenant, base), Fingerprints.CODEC.encode(fingerprints)));
            pipeline(landmarks(tenant, fingerprints), (pipe, key) -> pipe.sadd(key, id));
            bases.put(base, tenant);
        } catch (IOException e) {
            reachable = false;
        }
    }

    @Override
    public synchronized void remove(String tenant, long base) {
        if (!reachable || !tenant.equals(bases.get(base))) {
            return;
        }
        String id = Long.toString(base);
        try {
            long[][] fingerprints = decode(redis.call(client -> client.get(index(tenant, base))));
            pipeline(landmarks(tenant, fingerprints), (pipe, key) -> pipe.srem(key, id));
            redis.call(client -> client.del(index(tenant, base)));
            redis.call(client -> client.hdel(LIST, id));
            bases.remove(base);
        } catch (IOException e) {
            reachable = false;
        }
    }

    @Override
    public @Nullable Match[] find(String tenant, long[][] fingerprints, long preferredBase) {
        var candidates = new EmbeddedRegistry();
        try {
            List<Long> chosen = reachable ? choose(tenant, fingerprints, preferredBase) : List.of();
            List<byte[]> indexes = pipeline(chosen, (pipe, base) -> pipe.get(index(tenant, base)));
            for (int i = 0; i < chosen.size(); i++) {
                long[][] pages = decode(indexes.get(i));
                if (pages.length == 0) {
                    // Lost with one node of a Redis Cluster. Unlisted, it is asked of its holder again.
                    remove(tenant, chosen.get(i));
                }
                candidates.add(tenant, chosen.get(i), pages);
            }
        } catch (IOException e) {
            reachable = false;
        }
        return candidates.find(tenant, fingerprints, preferredBase);
    }

    @Override
    public Map<Long, String> bases() {
        return Map.copyOf(bases);
    }

    /** Learns whether Redis answers, and which bases it has. */
    synchronized void refresh() throws IOException {
        try {
            if (!reachable || redis.call(client -> client.hlen(LIST)) != bases.size()) {
                var listed = new HashMap<Long, String>();
                redis.call(client -> client.hgetAll(LIST))
                        .forEach((id, tenant) -> listed.put(Long.parseLong(id), tenant));
                bases.putAll(listed);
                bases.keySet().retainAll(listed.keySet());
            }
            reachable = true;
        } catch (IOException e) {
            reachable = false;
            throw e;
        }
    }

    /** The preferred base, and those that have the most of these pages' landmarks. */
    private List<Long> choose(String tenant, long[][] fingerprints, long preferredBase) throws IOException {
        List<String> all = landmarks(tenant, fingerprints);
        var asked = new ArrayList<String>();
        for (int i = 0; i < all.size(); i += Math.ceilDiv(all.size(), LANDMARKS_ASKED)) {
            asked.add(all.get(i));
        }
        var votes = new HashMap<Long, Integer>();
        for (List<String> holders : pipeline(asked, (pipe, key) -> pipe.srandmember(key, BASES_PER_LANDMARK))) {
            holders.forEach(id -> votes.merge(Long.parseLong(id), 1, Integer::sum));
        }
        Stream<Long> byVotes = votes.entrySet().stream()
                .sorted(Map.Entry.<Long, Integer>comparingByValue().reversed())
                .map(Map.Entry::getKey);
        return Stream.concat(Stream.of(preferredBase), byVotes)
                .distinct()
                .filter(base -> tenant.equals(bases.get(base)))
                .limit(CANDIDATES)
                .toList();
    }

    private <T, R> List<R> pipeline(List<T> items, BiFunction<AbstractPipeline, T, Response<R>> command)
            throws IOException {
        if (items.isEmpty()) {
            return List.of();
        }
        return redis.call(client -> {
            try (AbstractPipeline pipe = client.pipelined()) {
                List<Response<R>> replies =
                        items.stream().map(item -> command.apply(pipe, item)).toList();
                pipe.sync();
                return replies.stream().map(Response::get).toList();
            }
        });
    }

    private static List<String> landmarks(String tenant, long[][] fingerprints) {
        return Arrays.stream(fingerprints)
                .flatMapToLong(Arrays::stream)
                .mapToInt(PageFingerprints::hash)
                .filter(hash -> hash % LANDMARK_EVERY == 0)
                .distinct()
                .mapToObj(hash -> "kerf:mark:" + tenant + ":" + Integer.toHexString(hash))
                .toList();
    }

    private static byte[] index(String tenant, long base) {
        return ("kerf:base:" + tenant + ":" + base).getBytes(UTF_8);
    }

    /** No pages for a value that is missing or damaged. */
    private static long[][] decode(byte @Nullable [] index) {
        try {
            return index == null ? new long[0][] : Fingerprints.CODEC.decode(index);
        } catch (IOException damaged) {
            return new long[0][];
        }
    }
}
