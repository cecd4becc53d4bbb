package io.kerf.store.catalog;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.store.Store;
import io.kerf.store.StoredObject;
import io.kerf.store.blob.MemoryBlobStore;
import io.kerf.store.local.PackStore;
import io.kerf.store.local.StoreConfig;
import java.io.IOException;
import java.sql.Connection;
import java.sql.DriverManager;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.sqlite.ProgressHandler;

/** Counts the steps of SQLite's virtual machine, which tell a bad query plan without a clock. */
class CatalogWorkTest {
    @Test
    void savingAndReadingTakeNoMoreStepsBesideManyObjects() throws Exception {
        try (Connection connection = DriverManager.getConnection("jdbc:sqlite::memory:")) {
            var steps = new AtomicLong();
            var catalog = new Counted(new Sql(connection, IOException::new), new MemoryLocks());
            PackStore store = PackStore.create(
                    new MemoryBlobStore(), catalog, StoreConfig.fresh(StoreConfig.DEFAULT_PACK_SIZE, 0), _ -> {});
            ProgressHandler.setHandler(connection, 10, new ProgressHandler() {
                @Override
                protected int progress() {
                    steps.incrementAndGet();
                    return 0;
                }
            });

            saveAndRead(store.as(1), "first", 10);
            long alone = steps.get();
            saveAndRead(store.as(1), "own", 5000);
            saveAndRead(store.as(2), "another user's", 5000);
            steps.set(0);
            saveAndRead(store.as(1), "second", 10);

            assertThat(steps.get()).isPositive().isLessThan(2 * alone);
        }
    }

    private static void saveAndRead(Store store, String name, int leaves) throws IOException {
        var objects = new ArrayList<StoredObject>();
        for (int i = 0; i < leaves; i++) {
            objects.add(StoredObject.of(List.of(), (name + i).getBytes(UTF_8)));
        }
        StoredObject root =
                StoredObject.of(objects.stream().map(StoredObject::id).toList(), new byte[1]);
        objects.add(root);
        try (Store.Session session = store.begin()) {
            session.put(objects);
            assertThat(session.retain(root.references())).hasSize(leaves);
            session.commit(root.id());
        }
        assertThat(store.snapshots()).isNotEmpty();
        assertThat(store.read(root.references())).hasSize(leaves);
    }

    private record Counted(Sql sql, Locks locks) implements Catalog {
        @Override
        public <T> T read(Work<T> work) throws IOException {
            return work.run(new Tables(sql));
        }

        @Override
        public <T> T write(Work<T> work) throws IOException {
            return read(work);
        }

        @Override
        public List<String> problems() {
            return List.of();
        }

        @Override
        public void recreate(Condition condition) throws IOException {
            SqliteSchema.create(sql, condition);
        }

        @Override
        public void close() {}
    }
}
