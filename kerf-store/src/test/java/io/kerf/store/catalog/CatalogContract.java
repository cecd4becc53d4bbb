package io.kerf.store.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.store.DamagedException;
import io.kerf.store.Fetched;
import io.kerf.store.MissingObjectsException;
import io.kerf.store.ObjectId;
import io.kerf.store.QuotaExceededException;
import io.kerf.store.Store;
import io.kerf.store.StoredObject;
import io.kerf.store.blob.BlobStore;
import io.kerf.store.blob.MemoryBlobStore;
import io.kerf.store.local.PackStore;
import io.kerf.store.local.StoreConfig;
import io.kerf.store.local.TenantSession;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What every catalog must do, alone and under a store. An implementation's test extends this class. */
public abstract class CatalogContract {
    protected static final StoreConfig CONFIG = StoreConfig.fresh(1 << 20, 0);

    protected final BlobStore blobs = new MemoryBlobStore();
    protected Catalog catalog;
    protected PackStore store;

    /** Each call within a test opens the same catalog, as another process would. */
    protected abstract Catalog open() throws IOException;

    protected static StoredObject object(int seed, StoredObject... children) throws IOException {
        byte[] body = new byte[100];
        new SplittableRandom(seed).nextBytes(body);
        return StoredObject.of(Stream.of(children).map(StoredObject::id).toList(), body);
    }

    /** Leaves, and last a root above them all. */
    protected static List<StoredObject> tree(int firstSeed, int leaves) throws IOException {
        var objects = new ArrayList<StoredObject>();
        for (int i = 0; i < leaves; i++) {
            objects.add(object(firstSeed + i));
        }
        objects.add(object(-firstSeed, objects.toArray(StoredObject[]::new)));
        return objects;
    }

    protected static ObjectId backUp(Store user, List<StoredObject> tree) throws IOException {
        try (Store.Session session = user.begin()) {
            session.put(tree);
            session.commit(tree.getLast().id());
        }
        return tree.getLast().id();
    }

    protected static long readable(Store user, List<StoredObject> objects) throws IOException {
        return user.read(objects.stream().map(StoredObject::id).toList()).stream()
                .filter(Fetched.Found.class::isInstance)
                .count();
    }

    protected static void atOnce(int count, Task task) throws Exception {
        var barrier = new CyclicBarrier(count);
        try (ExecutorService threads = Executors.newFixedThreadPool(count)) {
            var results = IntStream.range(0, count)
                    .mapToObj(i -> threads.submit(() -> {
                        barrier.await();
                        task.run(i);
                        return i;
                    }))
                    .toList();
            for (Future<Integer> result : results) {
                result.get();
            }
        }
    }

    protected interface Task {
        void run(int index) throws Exception;
    }

    @BeforeEach
    void create() throws IOException {
        catalog = open();
        store = PackStore.create(blobs, catalog, CONFIG, _ -> {});
    }

    @AfterEach
    void close() throws IOException {
        catalog.close();
    }

    protected void reopen() throws IOException {
        catalog.close();
        catalog = open();
        store = PackStore.open(blobs, catalog);
    }

    @Test
    void keepsWhatCommittedAndNothingOfWhatFailed() throws IOException {
        String name = "'; DROP TABLE records; -- ü";
        catalog.change(tables -> tables.records().put("kind", name, new byte[] {0, 1}));
        assertThatThrownBy(() -> catalog.add(tables -> {
                    tables.records().put("kind", "undone", new byte[0]);
                    throw new IOException("refused");
                }))
                .hasMessage("refused");
        catalog.change(tables -> tables.records().put("kind", "empty", new byte[0]));
        reopen();
        Map<String, byte[]> records = catalog.read(tables -> tables.records().all("kind"));
        assertThat(records).containsOnlyKeys(name, "empty");
        assertThat(records.get(name)).containsExactly(0, 1);
        assertThat(catalog.problems()).isEmpty();
    }

    @Test
    void writesTakeTurns() throws Exception {
        catalog.change(tables -> tables.records().put("kind", "count", new byte[1]));
        atOnce(4, _ -> {
            for (int i = 0; i < 5; i++) {
                catalog.change(tables -> {
                    byte count = tables.records().find("kind", "count").orElseThrow()[0];
                    tables.records().put("kind", "count", new byte[] {(byte) (count + 1)});
                });
            }
        });
        assertThat(catalog.<byte[]>read(
                        tables -> tables.records().find("kind", "count").orElseThrow()))
                .containsExactly(20);
    }

    @Test
    void aLockHasOneHolderAndAllLocksExcludeAny() throws IOException {
        Catalog.Locks locks = catalog.locks();
        try (Closeable first = locks.tryLock(1);
                Closeable second = locks.tryLock(2)) {
            assertThat(Arrays.asList(first, second)).doesNotContainNull();
            assertThat(locks.tryLock(1)).isNull();
            assertThat(locks.tryLockAll()).isNull();
        }
        try (Closeable all = locks.tryLockAll()) {
            assertThat(all).isNotNull();
            assertThat(locks.tryLock(3)).isNull();
        }
    }

    @Test
    void usersShareObjectsAndSeeOnlyTheirOwn() throws IOException {
        List<StoredObject> large = tree(1, 1500);
        backUp(store.as(1), large);
        backUp(store.as(2), tree(1, 10));
        reopen();
        assertThat(readable(store.as(1), large)).isEqualTo(1501);
        assertThat(readable(store.as(2), large)).isEqualTo(10);
        try (Store.Session session = store.as(2).begin()) {
            assertThat(session.retain(large.stream().map(StoredObject::id).toList()))
                    .hasSize(10);
            assertThatThrownBy(() -> session.put(List.of(large.getLast()))).isInstanceOf(MissingObjectsException.class);
            assertThatThrownBy(() -> session.put(tree(9000, 1).reversed())).isInstanceOf(MissingObjectsException.class);
            assertThatThrownBy(() -> session.commit(large.getLast().id())).isInstanceOf(MissingObjectsException.class);
        }
    }

    @Test
    void anObjectThatArrivesManyTimesAtOnceIsKeptOnce() throws Exception {
        List<StoredObject> tree = tree(1, 200);
        atOnce(4, user -> backUp(store.as(user + 1), tree));
        assertThat(blobs.list("packs")).hasSize(1);
        for (int user = 1; user <= 4; user++) {
            assertThat(readable(store.as(user), tree)).isEqualTo(201);
        }
    }

    @Test
    void aQuotaHoldsAgainstUploadsAtOnce() throws Exception {
        int size = object(0).length();
        var refused = new AtomicInteger();
        try (TenantSession session = store.tenant(2).begin()) {
            atOnce(6, i -> {
                try {
                    session.put(List.of(object(i)), 4L * size);
                } catch (QuotaExceededException full) {
                    refused.incrementAndGet();
                }
            });
        }
        assertThat(refused).hasValue(2);
        assertThat(store.as(2).usedBytes()).isEqualTo(4L * size);
    }

    @Test
    void pruneSparesSnapshotsOtherUsersAndOpenSessions() throws IOException {
        Store user = store.as(1);
        user.forget(List.of(backUp(user, tree(1, 300))));
        backUp(store.as(2), tree(1, 100));
        try (Store.Session session = user.begin()) {
            session.put(List.of(object(5000)));
            assertThat(user.prune(Store.Progress.NONE).objectsDeleted()).isEqualTo(201);
            session.commit(object(5000).id());
        }
        reopen();
        assertThat(readable(store.as(1), tree(1, 300))).isZero();
        assertThat(readable(store.as(2), tree(1, 100))).isEqualTo(101);
        assertThat(store.as(1).check(1, Store.Progress.NONE).problems()).isEmpty();
        assertThat(store.tenant(2).check(1, Store.Progress.NONE).problems()).isEmpty();
    }

    @Test
    void repairRebuildsRecordsSnapshotsAndOwnershipFromTheBlobs() throws IOException {
        ObjectId first = backUp(store.as(1), tree(1, 50));
        ObjectId second = backUp(store.as(2), tree(41, 20));
        store.records().write(records -> {
            records.put("users", "ann", new byte[] {7});
            return true;
        });
        catalog.recreate(Condition.REBUILDING);
        assertThatThrownBy(() -> store.as(1).snapshots()).isInstanceOf(DamagedException.class);
        assertThat(store.as(1).repair(Store.Progress.NONE).catalogRebuilt()).isTrue();
        reopen();
        assertThat(store.as(1).snapshots()).containsExactly(first);
        assertThat(store.as(2).snapshots()).containsExactly(second);
        assertThat(readable(store.as(2), tree(1, 50))).isEqualTo(10);
        assertThat(store.records()
                        .<byte[]>read(records -> records.find("users", "ann").orElseThrow()))
                .containsExactly(7);
    }

    @Test
    void aLostPackDamagesWhatIsAboveItUntilItIsStoredAgain() throws IOException {
        List<StoredObject> tree = tree(1, 5);
        try (Store.Session session = store.as(1).begin()) {
            session.put(tree.subList(0, 2));
        }
        String lost = blobs.list("packs").keySet().iterator().next();
        ObjectId root = backUp(store.as(1), tree);
        blobs.delete("packs/" + lost);
        assertThat(store.as(1).repair(Store.Progress.NONE).damagedSnapshots()).containsExactly(root);
        reopen();
        backUp(store.as(2), tree.subList(0, 2));
        assertThat(store.as(1).damagedSnapshots()).isEmpty();
        assertThat(readable(store.as(1), tree)).isEqualTo(6);
    }
}
