package io.kerf.store.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.store.DamagedException;
import io.kerf.store.Fetched;
import io.kerf.store.MissingObjectsException;
import io.kerf.store.ObjectId;
import io.kerf.store.Store;
import io.kerf.store.Store.Progress;
import io.kerf.store.StoredObject;
import io.kerf.store.pack.Pack;
import io.kerf.testing.Shell;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PackStoreTest {
    @TempDir
    Path top;

    private Path folder;
    private PackStore engine;
    private Store one;
    private Store other;
    private StoredObject leaf;
    private StoredObject root;

    @BeforeEach
    void create() throws IOException {
        folder = top.resolve("odd ?name%20#");
        engine = new FolderRepository(folder).create(StoreConfig.fresh(4096, 0), _ -> {});
        one = engine.as(1);
        other = engine.as(2);
        leaf = object("leaf");
        root = object("root", leaf);
    }

    @AfterEach
    void close() throws IOException {
        engine.close();
    }

    @Test
    void knowingAnIdGivesNoRightToReadOrReferToIt() throws IOException {
        commit(one, leaf, root);
        assertThat(other.read(List.of(leaf.id()))).singleElement().isInstanceOf(Fetched.Failed.class);
        assertThat(other.snapshots()).isEmpty();
        try (Store.Session session = other.begin()) {
            assertThat(session.retain(List.of(leaf.id()))).isEmpty();
            assertThatThrownBy(() -> session.put(List.of(root))).isInstanceOf(MissingObjectsException.class);
            assertThatThrownBy(() -> session.commit(root.id())).isInstanceOf(MissingObjectsException.class);
        }
    }

    @Test
    void twoOwnersShareOneCopyUntilBothHavePruned() throws IOException {
        commit(one, leaf, root);
        commit(other, leaf, root);
        assertThat(folder.resolve("packs").toFile().list()).hasSize(1);

        one.forget(List.of(root.id()));
        assertThat(one.prune(Progress.NONE).objectsDeleted()).isZero();
        assertThat(other.read(List.of(leaf.id())).getFirst().orThrow().bytes()).isEqualTo(leaf.bytes());

        other.forget(List.of(root.id()));
        assertThat(other.prune(Progress.NONE).objectsDeleted()).isEqualTo(2);
        assertThat(folder.resolve("packs")).isEmptyDirectory();
    }

    @Test
    void pruneSparesWhatAnOpenSessionHoldsAndTakesItOnceThatEnds() throws IOException {
        try (Store.Session session = one.begin()) {
            session.put(List.of(leaf));
            assertThat(one.prune(Progress.NONE).objectsDeleted()).isZero();
            assertThatThrownBy(() -> one.repair(Progress.NONE)).hasMessageContaining("is running");
        }
        assertThat(one.prune(Progress.NONE).objectsDeleted()).isEqualTo(1);
    }

    @Test
    void anOutdatedCatalogStopsPruneUntilRepairHasCaughtUp() throws IOException {
        Path old = Files.copy(folder.resolve("catalog.db"), top.resolve("old.db"));
        commit(one, leaf, root);
        engine.close();
        Files.copy(old, folder.resolve("catalog.db"), StandardCopyOption.REPLACE_EXISTING);

        assertThatThrownBy(() -> one.prune(Progress.NONE)).hasMessageContaining("nothing was deleted");
        assertThat(one.check(0, Progress.NONE).problems())
                .singleElement()
                .asString()
                .contains("lacks snapshot");
        one.repair(Progress.NONE);
        assertThat(one.snapshots()).containsExactly(root.id());
    }

    @Test
    void aLostParentThatTurnsUpAgainFindsItsChildrenDespiteAPrune() throws IOException {
        putInOwnPack(leaf);
        assertLeafOutlastsTheAbsenceOfRoot(List.of());
    }

    @Test
    void aLostParentFindsItsChildrenThoughAnotherSnapshotOfThemWasPruned() throws IOException {
        StoredObject sibling = object("sibling", leaf);
        commit(one, leaf, sibling);
        assertLeafOutlastsTheAbsenceOfRoot(List.of(sibling.id()));
    }

    private void assertLeafOutlastsTheAbsenceOfRoot(List<ObjectId> forgottenMeanwhile) throws IOException {
        Path pack = putInOwnPack(root);
        commit(one, root);
        Path away = Files.move(pack, top.resolve("away"));
        engine.close();
        Files.delete(folder.resolve("catalog.db"));

        assertThat(one.repair(Progress.NONE).damagedSnapshots()).containsExactly(root.id());
        one.forget(forgottenMeanwhile);
        assertThat(one.prune(Progress.NONE).notes()).singleElement().asString().contains("damaged snapshot");
        Files.move(away, pack);
        assertThat(one.repair(Progress.NONE).damagedSnapshots()).isEmpty();
        assertReadable(leaf);

        one.forget(List.of(root.id()));
        assertThat(one.prune(Progress.NONE).notes()).isEmpty();
        assertThat(folder.resolve("packs")).isEmptyDirectory();
    }

    @Test
    void deadRecordsWhoseChildrenAreGoneDoNotMakePruneKeepEverything() throws IOException {
        Path lost = putInOwnPack(leaf);
        commit(one, leaf, root);
        StoredObject sound = object("sound");
        commit(one, sound);
        byte[] orphan = Pack.of(List.of(object("dead", object("pruned")))).bytes();
        Files.write(lost.resolveSibling("0".repeat(32)), orphan);
        Files.delete(lost);
        assertThat(one.repair(Progress.NONE).damagedSnapshots()).containsExactly(root.id());

        one.forget(List.of(sound.id()));
        assertThat(one.prune(Progress.NONE).objectsDeleted()).isEqualTo(1);
    }

    @Test
    void aRepairThatFailsDoesNotHandPruneTheOnlyCopy() throws IOException {
        Path known = putInOwnPack(leaf);
        commit(one, leaf);
        // As after a prune that an older copy of the catalog knows nothing of.
        Files.move(known, known.resolveSibling("0".repeat(32)));
        Path unreadable = Files.writeString(known.resolveSibling("0".repeat(31) + "1"), "x");
        assertThatThrownBy(() -> one.repair((_, _) -> Shell.run(top, "rm -r \"$1\"; mkdir \"$1\"", unreadable)))
                .hasMessageContaining("nothing of pack");

        one.prune(Progress.NONE);
        Files.delete(unreadable);
        assertThat(one.repair(Progress.NONE).damagedSnapshots()).isEmpty();
        assertReadable(leaf);
    }

    @Test
    void aReplacedWriterThatFinishesItsDeletionTakesNothingThatARepairBroughtBack() throws IOException {
        Path doomed = putInOwnPack(leaf);
        byte[] content = Files.readAllBytes(doomed);
        one.prune(Progress.NONE);
        Files.write(doomed, content);
        engine.catalog.change(
                tables -> tables.packs().doomIfUnused(doomed.getFileName().toString()));

        one.repair(Progress.NONE);
        commit(one, leaf, root);
        Files.deleteIfExists(doomed);
        assertReadable(leaf);
    }

    @Test
    void aLostMarkerIsReportedAndPutBack() throws IOException {
        commit(one, leaf, root);
        Files.delete(folder.resolve("snapshots/1/" + root.id()));
        assertThat(one.check(0, Progress.NONE).problems())
                .singleElement()
                .asString()
                .contains("no marker");
        one.repair(Progress.NONE);
        assertThat(one.check(0, Progress.NONE).problems()).isEmpty();
    }

    @Test
    void aLostConfigIsReplacedWithTheSameParity() throws IOException {
        Path place = top.resolve("with parity");
        var repository = new FolderRepository(place);
        try (PackStore store = repository.create(StoreConfig.fresh(StoreConfig.DEFAULT_PACK_SIZE, 20), _ -> {})) {
            commit(store.as(1), object("kept"));
        }
        Files.createDirectories(place.resolve("keys"));
        Files.delete(place.resolve("config"));

        repository.openForRepair().close();

        assertThat(StoreConfig.parse(Files.readAllBytes(place.resolve("config")))
                        .parityPercent())
                .isEqualTo(20);
    }

    @Test
    void aConfigBehindJunkIsReplacedAndSetAside() throws IOException {
        Path place = top.resolve("junk");
        var repository = new FolderRepository(place);
        repository
                .create(StoreConfig.fresh(StoreConfig.DEFAULT_PACK_SIZE, 0), _ -> {})
                .close();
        String damaged = "junk\n".repeat(1000) + Files.readString(place.resolve("config"));
        Files.writeString(place.resolve("config"), damaged);

        repository.openForRepair().close();

        assertThat(place.resolve("damaged/config")).hasContent(damaged);
        assertThat(place.resolve("config")).content().startsWith("kerf-format=");
    }

    @Test
    void aDamagedConfigIsLeftAloneWhileABackupRuns() throws IOException {
        Path place = top.resolve("in use");
        var repository = new FolderRepository(place);
        try (PackStore store = repository.create(StoreConfig.fresh(StoreConfig.DEFAULT_PACK_SIZE, 0), _ -> {});
                Store.Session session = store.as(1).begin()) {
            session.put(List.of(object("under way")));
            Files.createDirectories(place.resolve("keys"));
            Files.writeString(place.resolve("config"), "damaged");

            assertThatThrownBy(repository::openForRepair).hasMessageContaining("needs the repository to itself");
            assertThat(place.resolve("config")).hasContent("damaged");
        }
    }

    @Test
    void aNewerFormatIsRefusedByName() throws IOException {
        Files.writeString(folder.resolve("config"), "kerf-format=2\n");
        assertThatThrownBy(() -> new FolderRepository(folder).openForRepair()).hasMessageContaining("upgrade Kerf");
    }

    @Test
    void aNewerFormatIsNotRepairedThoughItsConfigIsDamaged() throws IOException {
        Files.writeString(folder.resolve("config"), "damaged");
        Files.createFile(folder.resolve("upgraded"));
        assertThatThrownBy(() -> new FolderRepository(folder).openForRepair()).hasMessageContaining("upgrade Kerf");
        assertThat(folder.resolve("config")).hasContent("damaged");
    }

    @Test
    void aFormatBelowTheFirstIsDamage() throws IOException {
        Path config = folder.resolve("config");
        Files.writeString(config, Files.readString(config).replace("format=1", "format=0"));
        assertThatThrownBy(() -> new FolderRepository(folder).open()).isInstanceOf(DamagedException.class);
    }

    private void assertReadable(StoredObject object) throws IOException {
        assertThat(one.read(List.of(object.id()))).singleElement().isInstanceOf(Fetched.Found.class);
    }

    private Path putInOwnPack(StoredObject object) throws IOException {
        try (Store.Session session = one.begin()) {
            session.put(List.of(object));
        }
        var places = engine.catalog.read(tables -> tables.objects().places(List.of(object.id())));
        return folder.resolve(Packs.blobOf(places.get(object.id()).pack()));
    }

    private static StoredObject object(String body, StoredObject... children) throws IOException {
        return StoredObject.of(
                Arrays.stream(children).map(StoredObject::id).toList(),
                body.repeat(100).getBytes("UTF-8"));
    }

    private static void commit(Store store, StoredObject... objects) throws IOException {
        try (Store.Session session = store.begin()) {
            session.put(List.of(objects));
            session.commit(objects[objects.length - 1].id());
        }
    }
}
