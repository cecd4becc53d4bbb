package io.kerf.store.postgres;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.store.DamagedException;
import io.kerf.store.ObjectId;
import io.kerf.store.Store;
import io.kerf.store.StoredObject;
import io.kerf.store.UnavailableException;
import io.kerf.store.blob.BlobStore;
import io.kerf.store.catalog.Catalog;
import io.kerf.store.catalog.CatalogContract;
import io.kerf.store.catalog.Condition;
import io.kerf.store.local.PackStore;
import io.kerf.testing.Eventually;
import io.kerf.testing.servers.Postgres;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Phaser;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

class PostgresCatalogTest extends CatalogContract {
    private static String url;

    @BeforeAll
    static void createDatabase() throws IOException {
        url = Postgres.shared().newDatabase();
    }

    @AfterEach
    void dropTables() throws IOException {
        Postgres.execute(url, "DROP SCHEMA IF EXISTS kerf CASCADE");
    }

    @Override
    protected PostgresCatalog open() throws IOException {
        return open(CONFIG.id(), Migrations.CURRENT);
    }

    private static PostgresCatalog open(String id, Migrations migrations) throws IOException {
        return new PostgresCatalog(new PostgresUrl(url), Map.of(), id, migrations);
    }

    @Test
    void repeatsATransactionAfterASerialisationFailure() throws IOException {
        Postgres.execute(url, """
                SET search_path = kerf;
                CREATE SEQUENCE tries;
                CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
                  IF nextval('tries') % 3 <> 0 THEN RAISE serialization_failure; END IF; RETURN NULL; END $$;
                CREATE CONSTRAINT TRIGGER a AFTER INSERT ON sessions INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION fail();
                CREATE CONSTRAINT TRIGGER b AFTER INSERT ON roots INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION fail()""");
        ObjectId root = backUp(store.as(1), tree(1, 3));
        assertThat(Postgres.execute(url, "SELECT last_value FROM kerf.tries")).isEqualTo(6);
        assertThat(store.as(1).snapshots()).containsExactly(root);
        try (Closeable all = catalog.locks().tryLockAll()) {
            assertThat(all).as("no attempt has left its lock behind").isNotNull();
        }
    }

    @Test
    void repeatsTheLoserOfADeadlock() throws Exception {
        var attempts = new AtomicInteger();
        var bothHoldOne = new Phaser(2);
        atOnce(
                2,
                i -> catalog.add(tables -> {
                    tables.records().put("kind", "row" + i, new byte[0]);
                    if (attempts.incrementAndGet() <= 2) {
                        bothHoldOne.arriveAndAwaitAdvance();
                    }
                    tables.records().put("kind", "row" + (1 - i), new byte[0]);
                    return true;
                }));
        assertThat(attempts).hasValueGreaterThan(2);
    }

    @Test
    void twoServersThatReceiveTheSameObjectsKeepOneCopy() throws Exception {
        var bothHaveUploaded = new Phaser(2);
        BlobStore slow = new BlobStore() {
            @Override
            public void put(String name, byte[] content) throws IOException {
                blobs.put(name, content);
                if (name.startsWith("packs/")) {
                    bothHaveUploaded.arriveAndAwaitAdvance();
                }
            }

            @Override
            public byte[] read(String name, long start, int length) throws IOException {
                return blobs.read(name, start, length);
            }

            @Override
            public Map<String, Long> list(String folder) throws IOException {
                return blobs.list(folder);
            }

            @Override
            public void delete(String name) throws IOException {
                blobs.delete(name);
            }
        };
        atOnce(2, i -> {
            try (Store user = PackStore.open(slow, open()).as(i + 1)) {
                backUp(user, tree(1, 500));
            }
        });
        assertThat(blobs.list("packs")).hasSize(1);
        assertThat(Postgres.execute(url, "SELECT count(*) FROM kerf.objects")).isEqualTo(501);
        assertThat(readable(store.as(1), tree(1, 500)) + readable(store.as(2), tree(1, 500)))
                .isEqualTo(1002);
    }

    @Test
    void oneServerPrunesWhileAnotherTakesBackupsOfTheSameObjects() throws Exception {
        var isDone = new AtomicBoolean();
        try (PackStore other = PackStore.open(blobs, open())) {
            atOnce(2, i -> {
                while (i == 0 && !isDone.get()) {
                    other.as(1).prune(Store.Progress.NONE);
                }
                try {
                    for (int round = 0; i == 1 && round < 20; round++) {
                        List<StoredObject> tree = tree(1 + 10 * (round % 4), 30);
                        ObjectId root = backUp(store.as(1), tree);
                        assertThat(readable(store.as(1), tree)).isEqualTo(31);
                        store.as(1).forget(List.of(root));
                    }
                } finally {
                    isDone.set(true);
                }
            });
            other.as(1).prune(Store.Progress.NONE);
        }
        assertThat(blobs.list("packs")).isEmpty();
    }

    @Test
    void locksBindOtherServersEndWithTheirsAndComeBackAfterARestart() throws IOException {
        try (Catalog other = open()) {
            assertThat(catalog.locks().tryLock(5)).isNotNull();
            assertThat(other.locks().tryLock(5)).isNull();
            Postgres.shared().crash();
            try {
                assertThatThrownBy(() -> store.as(1).snapshots()).isInstanceOf(UnavailableException.class);
            } finally {
                Postgres.shared().start();
            }
            Eventually.holds("the pool has dropped its dead connections", this::takesAChange);
            assertThat(other.locks().tryLock(5)).isNull();
            assertThat(other.locks().tryLockAll()).isNull();
            catalog.close();
            // This waits until PostgreSQL has seen the connection end.
            Postgres.execute(url, "SELECT 1 FROM pg_advisory_lock(5), pg_advisory_unlock(5)");
            assertThat(other.locks().tryLock(5)).isNotNull();
        }
    }

    @Test
    void serversThatStartTogetherMigrateOnceAndOlderOnesAreRefused() throws Exception {
        ObjectId root = backUp(store.as(1), tree(1, 3));
        var steps = new ArrayList<>(Migrations.CURRENT.steps());
        steps.add("ALTER TABLE packs ADD COLUMN tier integer");
        var broken = new ArrayList<>(steps);
        broken.add("UPDATE state SET epoch = epoch / 0");
        try (Catalog failing = open(CONFIG.id(), new Migrations(broken))) {
            assertThatThrownBy(() -> failing.read(_ -> true)).hasMessageContaining("division by zero");
        }
        atOnce(3, _ -> {
            try (Store newer = PackStore.open(blobs, open(CONFIG.id(), new Migrations(steps)))
                    .as(1)) {
                assertThat(newer.snapshots()).containsExactly(root);
            }
        });
        reopen();
        assertThatThrownBy(() -> store.as(1).repair(Store.Progress.NONE)).hasMessageContaining("upgrade Kerf");
    }

    @Test
    void repairReplacesMissingTablesAndNeverAnotherStoresCatalog() throws IOException {
        ObjectId root = backUp(store.as(1), tree(1, 3));
        try (Catalog stranger = open("f".repeat(32), Migrations.CURRENT)) {
            assertThatThrownBy(stranger::problems).hasMessageContaining("another store");
            assertThatThrownBy(() -> stranger.recreate(Condition.READY)).hasMessageContaining("another store");
        }
        Postgres.execute(url, "DROP TABLE kerf.roots");
        assertThatThrownBy(() -> store.as(1).snapshots()).isInstanceOf(DamagedException.class);
        assertThat(store.as(1).repair(Store.Progress.NONE).catalogRebuilt()).isTrue();
        assertThat(store.as(1).snapshots()).containsExactly(root);
    }

    @Test
    void aWrongPasswordIsNamedAndNotShown() throws IOException {
        try (var wrong = new PostgresCatalog(new PostgresUrl(url + "-mistyped"), Map.of(), CONFIG.id())) {
            assertThatThrownBy(wrong::exists)
                    .isExactlyInstanceOf(IOException.class)
                    .hasMessageContaining("password authentication failed")
                    .hasMessageNotContaining("mistyped");
        }
    }

    private boolean takesAChange() throws IOException {
        try {
            catalog.change(_ -> {});
            return true;
        } catch (UnavailableException e) {
            return false;
        }
    }
}
