package io.kerf.bench.scale;

import static io.kerf.bench.scale.ScaleBench.median;
import static io.kerf.bench.scale.ScaleBench.report;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.store.ObjectId;
import io.kerf.store.Store;
import io.kerf.store.StoredObject;
import io.kerf.store.blob.MemoryBlobStore;
import io.kerf.store.catalog.Catalog;
import io.kerf.store.catalog.Condition;
import io.kerf.store.local.PackStore;
import io.kerf.store.local.StoreConfig;
import io.kerf.store.postgres.PostgresCatalog;
import io.kerf.store.postgres.PostgresUrl;
import io.kerf.testing.servers.Postgres;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;

/**
 * Batched look-ups in a catalog of a million objects and in a larger one, by turns. SQL fills both with every index in
 * place, so that the indexes are as loosely packed as those of a catalog that grew by backups.
 */
final class LookupBench {
    private static final int MILLION = 1_000_000;
    private static final int BATCH = 4096;
    private static final int WARM_UP = 40;
    private static final int ROUNDS = 40;
    private static final int OBJECTS_PER_PACK = 128;
    private static final long OWNER = 1;

    private LookupBench() {}

    static void run(int millions) throws IOException {
        try (var postgres = new Postgres("shared_buffers=4GB", "max_wal_size=16GB")) {
            String smallUrl = postgres.newDatabase();
            String largeUrl = postgres.newDatabase();
            try (Catalog small = fill(smallUrl, MILLION);
                    Catalog large = fill(largeUrl, (long) millions * MILLION)) {
                reportSizes(largeUrl);
                if (Boolean.getBoolean("kerf.pause")) {
                    report("Filled. Press Enter once the machine is quiet.");
                    System.in.skipNBytes(1);
                }
                compare(small, large, millions);
                register(small, 1);
                register(large, millions);
            }
        }
    }

    static void reportSizes(String url) throws IOException {
        long objects = Postgres.execute(url, "SELECT count(*) FROM kerf.objects");
        for (String table : List.of("objects", "owners", "edges", "packs")) {
            report(
                    "table %s with its indexes: %.1f bytes for each object",
                    table,
                    (double) Postgres.execute(url, "SELECT pg_total_relation_size('kerf." + table + "')") / objects);
        }
    }

    private static void compare(Catalog small, Catalog large, int millions) throws IOException {
        var random = new SplittableRandom(1);
        for (boolean isPresent : new boolean[] {true, false}) {
            var few = new ArrayList<Double>();
            var many = new ArrayList<Double>();
            for (int round = 0; round < WARM_UP + ROUNDS; round++) {
                few.add(lookUp(small, MILLION, isPresent, random));
                many.add(lookUp(large, (long) millions * MILLION, isPresent, random));
            }
            double before = median(few.subList(WARM_UP, few.size()));
            double after = median(many.subList(WARM_UP, many.size()));
            report(
                    "%,d random IDs, all %s: %.1f ms among 1 million, %.1f ms among %d million; ratio %.2f (target: at most 2)",
                    BATCH, isPresent ? "present" : "absent", before, after, millions, after / before);
        }
    }

    private static double lookUp(Catalog catalog, long objects, boolean isPresent, SplittableRandom random)
            throws IOException {
        List<ObjectId> ids = random.longs(1, objects + 1)
                .distinct()
                .limit(BATCH)
                .mapToObj(number -> idOf(isPresent ? number : -number))
                .toList();
        long start = System.nanoTime();
        int found =
                catalog.read(tables -> tables.objects().placesOwned(OWNER, ids)).size();
        double millis = (System.nanoTime() - start) / 1e6;
        if (found != (isPresent ? BATCH : 0)) {
            throw new IOException("a look-up found " + found + " objects");
        }
        return millis;
    }

    /** The whole of a server's catalog work for new packs, with the blobs in memory. */
    private static void register(Catalog catalog, int millions) throws IOException {
        Store store = new PackStore(new MemoryBlobStore(), catalog, StoreConfig.fresh(StoreConfig.DEFAULT_PACK_SIZE, 0))
                .as(OWNER + 1);
        var times = new ArrayList<Double>();
        try (Store.Session session = store.begin()) {
            for (int pack = 0; pack < 200; pack++) {
                var objects = new ArrayList<StoredObject>();
                while (objects.size() < OBJECTS_PER_PACK) {
                    objects.add(StoredObject.of(List.of(), (pack + " " + objects.size()).getBytes(UTF_8)));
                }
                long start = System.nanoTime();
                session.put(objects);
                times.add((System.nanoTime() - start) / 1e6);
            }
        }
        report(
                "recording a pack of %d new objects among %d million: %.1f ms",
                OBJECTS_PER_PACK, millions, median(times));
    }

    private static Catalog fill(String url, long objects) throws IOException {
        var catalog = new PostgresCatalog(new PostgresUrl(url), Map.of(), "benchmark");
        catalog.recreate(Condition.READY);
        var graph = new FutureTask<>(() -> Postgres.execute(url, """
                INSERT INTO kerf.owners SELECT n, %2$d, 0 FROM generate_series(1, %1$d) n;
                INSERT INTO kerf.edges SELECT least(n / 64 * 64 + 64, %1$d), n FROM generate_series(1, %1$d - 1) n
                """.formatted(objects, OWNER)));
        Thread.ofPlatform().start(graph);
        Postgres.execute(url, """
                SET search_path = kerf;
                INSERT INTO packs (size, epoch, state, name)
                  SELECT 8 << 20, 0, 1, md5(n::text) FROM generate_series(0, %1$d / %2$d) n;
                INSERT INTO objects (pack, start, length, whole, id)
                  SELECT 1 + n / %2$d, n %% %2$d << 16, 1 << 16, 1, sha256(int8send(n))
                  FROM generate_series(1::bigint, %1$d) n""".formatted(objects, OBJECTS_PER_PACK));
        try {
            graph.get();
        } catch (ExecutionException | InterruptedException failure) {
            throw new IOException(failure);
        }
        Postgres.execute(url, "VACUUM ANALYZE");
        Postgres.execute(url, "CHECKPOINT");
        return catalog;
    }

    private static ObjectId idOf(long number) {
        return ObjectId.ofContent(
                ByteBuffer.allocate(Long.BYTES).putLong(number).array());
    }
}
