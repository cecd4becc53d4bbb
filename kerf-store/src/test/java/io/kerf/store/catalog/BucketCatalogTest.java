package io.kerf.store.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.store.DamagedException;
import io.kerf.store.ObjectId;
import io.kerf.store.Store;
import io.kerf.store.StoredObject;
import io.kerf.store.local.PackStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BucketCatalogTest extends CatalogContract {
    @TempDir
    Path folder;

    /** Each time on a new machine, so that everything must come from the blobs. */
    @Override
    protected BucketCatalog open() throws IOException {
        return new BucketCatalog(blobs, Files.createTempDirectory(folder, "machine"));
    }

    @Test
    void admitsOneWriterAndAnyReaders() throws IOException {
        ObjectId root = backUp(store.as(1), tree(1, 3));
        try (Store other = PackStore.open(blobs, open()).as(1)) {
            assertThat(other.snapshots()).containsExactly(root);
            assertThatThrownBy(other::begin).hasMessageContaining("one writer at a time");
            catalog.close();
            assertThat(other.snapshots()).hasSize(1).doesNotContain(backUp(other, tree(9, 3)));
        }
        assertThat(blobs.list("writers")).isEmpty();
    }

    @Test
    void aWriterThatWasReplacedAcknowledgesNothingMore() throws IOException {
        try (Store.Session stale = store.as(1).begin();
                BucketCatalog successor = open()) {
            successor.takeOver();
            assertThatThrownBy(() -> stale.put(tree(1, 3))).hasMessageContaining("taken over");
            assertThatThrownBy(() -> stale.put(tree(1, 3))).hasMessageContaining("taken over");
            backUp(PackStore.open(blobs, successor).as(1), tree(9, 3));
        }
        reopen();
        assertThat(readable(store.as(1), tree(9, 3))).isEqualTo(4);
    }

    @Test
    void aWriterThatWasReplacedStopsWithinALongTransaction() throws IOException {
        catalog.change(tables -> tables.state().addSession(1));
        try (BucketCatalog successor = open()) {
            successor.takeOver();
            int links = blobs.list("catalog").size();
            List<ObjectId> many = LongStream.range(0, 40_000)
                    .mapToObj(number -> new ObjectId(number, 0, 0, 0))
                    .toList();
            assertThatThrownBy(() -> catalog.change(tables -> tables.objects().addLost(many)))
                    .hasMessageContaining("taken over");
            // With more links than its successor writes, its chain would be the one that counts.
            assertThat(blobs.list("catalog")).hasSize(links + 1);
        }
    }

    @Test
    void aMachineClearsTheLockOfItsOwnDeadWriter() throws IOException {
        catalog.close();
        String left;
        try (Store first =
                        PackStore.open(blobs, new BucketCatalog(blobs, folder)).as(1);
                Store second =
                        PackStore.open(blobs, new BucketCatalog(blobs, folder)).as(1)) {
            first.begin().close();
            left = blobs.list("writers").keySet().iterator().next();
            assertThatThrownBy(second::begin).hasMessageContaining("another kerf process of this machine");
        }
        blobs.put("writers/" + left, new byte[0]);
        Files.writeString(folder.resolve("catalog.db"), "a cache may be damaged, too");
        try (Store again =
                PackStore.open(blobs, new BucketCatalog(blobs, folder)).as(1)) {
            backUp(again, tree(1, 3));
        }
        assertThat(blobs.list("writers")).isEmpty();
    }

    @Test
    void aReaderFollowsObjectsThatAPruneMoved() throws IOException {
        Store user = store.as(1);
        ObjectId old = backUp(user, tree(1, 100));
        backUp(user, tree(1, 10));
        try (Store reader = PackStore.open(blobs, open()).as(1)) {
            assertThat(reader.snapshots()).hasSize(2);
            user.forget(List.of(old));
            assertThat(user.prune(Store.Progress.NONE).bytesFreed()).isPositive();
            assertThat(readable(reader, tree(1, 10))).isEqualTo(11);
        }
    }

    @Test
    void aLongJournalIsRewrittenShort() throws IOException {
        List<StoredObject> large = tree(1, 12_000);
        ObjectId root = backUp(store.as(1), large);
        for (int i = 0; i < 140; i++) {
            catalog.change(tables -> tables.state().addSession(1));
        }
        reopen();
        assertThat(blobs.list("catalog")).hasSize(2);
        assertThat(store.as(1).snapshots()).containsExactly(root);
        assertThat(readable(store.as(1), large)).isEqualTo(12_001);
    }

    @Test
    void checkFindsADamagedJournalAndRepairReplacesIt() throws IOException {
        ObjectId root = backUp(store.as(1), tree(1, 3));
        blobs.put("catalog/" + List.copyOf(blobs.list("catalog").keySet()).get(1), new byte[40]);
        assertThat(store.as(1).check(0, Store.Progress.NONE).problems())
                .singleElement()
                .asString()
                .contains("checksum");
        reopen();
        assertThatThrownBy(() -> store.as(1).snapshots()).isInstanceOf(DamagedException.class);
        assertThat(store.as(1).repair(Store.Progress.NONE).catalogRebuilt()).isTrue();
        reopen();
        assertThat(store.as(1).snapshots()).containsExactly(root);
    }

    /** The first link is stored although its writer saw a failure, and arrives only after the next writer's. */
    @Test
    void aLinkThatArrivesLateChangesNothing() throws IOException {
        var before = Set.copyOf(blobs.list("catalog").keySet());
        catalog.change(tables -> tables.records().put("kind", "late", new byte[0]));
        String late = "catalog/"
                + blobs.list("catalog").keySet().stream()
                        .filter(name -> !before.contains(name))
                        .findFirst()
                        .orElseThrow();
        byte[] content = blobs.read(late);
        blobs.delete(late);
        reopen();
        ObjectId root = backUp(store.as(1), tree(1, 3));
        blobs.put(late, content);
        reopen();
        assertThat(store.as(1).snapshots()).containsExactly(root);
        assertThat(catalog.<List<String>>read(tables -> tables.records().kinds()))
                .isEmpty();
    }
}
