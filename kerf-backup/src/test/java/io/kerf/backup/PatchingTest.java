package io.kerf.backup;

import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.backup.format.ChunkRef;
import io.kerf.backup.format.Entry;
import io.kerf.backup.format.Piece;
import io.kerf.backup.format.Snapshot;
import io.kerf.backup.read.Chunk;
import io.kerf.backup.read.EntryCursor;
import io.kerf.backup.read.ObjectSource;
import io.kerf.backup.read.UniqueChunks;
import io.kerf.backup.restore.Cat;
import io.kerf.backup.upkeep.Stats;
import io.kerf.backup.write.Backup;
import io.kerf.backup.write.BackupSettings;
import io.kerf.delta.Sketch;
import io.kerf.keys.Keyring;
import io.kerf.keys.Secret;
import io.kerf.posix.BytePath;
import io.kerf.store.ObjectId;
import io.kerf.store.Store.Progress;
import io.kerf.testing.Shell;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PatchingTest extends Workbench {
    private static final int SIZE = 4 << 20;

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRenamedArchiveWhoseEveryHeaderChangedCostsLittle(boolean withoutCache) throws IOException {
        write("v1.tar", stamped(random(1, SIZE), 1));
        backup();
        Files.delete(source.resolve("v1.tar"));
        write("elsewhere/v2.tar", stamped(random(1, SIZE), 2));
        if (withoutCache) {
            deleteCache();
        }
        Backup.Result second = backup();
        assertThat(second.newBytes()).isGreaterThan(SIZE * 9L / 10);
        assertThat(second.storedBytes()).isLessThan(SIZE / 8);
        deleteCache();
        assertRestores(second.snapshot(), source);
    }

    @Test
    void aSmallFileTooShortToSketchFindsItsBaseByItsPath() throws IOException {
        byte[] bytes = random(1, 1200);
        write("file", bytes);
        backup();
        bytes[600]++;
        write("file", bytes);
        assertThat(chunksOf(backup().snapshot())).singleElement().matches(ChunkRef::isPatch);
    }

    @Test
    void similarFilesInOneBackupArePatchedAgainstEachOther() throws IOException {
        write("a", stamped(random(1, SIZE), 1));
        write("b", stamped(random(1, SIZE), 2));
        Backup.Result result = backup();
        assertThat(result.storedBytes()).isLessThan(SIZE * 13L / 10);
        assertRestores(result.snapshot(), source);
    }

    @Test
    void unrelatedDataAndTheSwitchBothGiveWholeChunks() throws IOException {
        write("file", stamped(random(1, SIZE), 1));
        backup();
        write("file", stamped(random(2, SIZE), 1));
        assertThat(chunksOf(backup().snapshot())).noneMatch(ChunkRef::isPatch);
        settings = new BackupSettings(settings.chunker(), 3, false, false, false, settings.cache());
        write("file", stamped(random(2, SIZE), 2));
        assertThat(chunksOf(backup().snapshot())).noneMatch(ChunkRef::isPatch);
    }

    @Test
    void incompressibleChunksWithoutASketchAreTriedAsBasesOnlyInAFileThatIsPartlyTheSame() throws IOException {
        BackupSettings usual = settings;
        settings = new BackupSettings(usual.chunker(), 3, false, false, false, usual.cache());
        byte[] edited = random(1, SIZE);
        write("edited", edited);
        write("replaced", stamped(random(2, SIZE), 1));
        backup();
        settings = usual;

        edited[SIZE - 100_000]++;
        write("edited", edited);
        write("replaced", stamped(random(2, SIZE), 2));

        assertThat(chunksOf(backup().snapshot())).filteredOn(ChunkRef::isPatch).hasSize(1);
    }

    @Test
    void chunksLargerThanABatchMixWithOthers() throws IOException {
        settings = new BackupSettings("fixed:size=3000000", 3, true, false, false, settings.cache());
        for (int i = 0; i < 8; i++) {
            write("large" + i, stamped(random(1, SIZE), i));
            write("large" + i + ".small", text(i, 5000));
        }

        assertRestores(backup().snapshot(), source);
    }

    @Test
    void oneObjectMayHaveReferencesWithAndWithoutASketch() throws Exception {
        settings = new BackupSettings(settings.chunker(), 3, false, false, false, null);
        write("a", random(1, 60_000));
        Snapshot bare = backup().snapshot();
        Entry first = new EntryCursor(repository, bare, EntryCursor.OnGap.FAIL).find(BytePath.of("a"));
        ChunkRef ref = chunksOf(bare).getFirst();
        var sketched =
                new ChunkRef(ref.id(), ref.key(), ref.tag(), ref.length(), ref.storedLength(), 0, new Sketch(1, 2));
        var out = new ByteArrayOutputStream();
        Cat.write(
                repository,
                first.withContent(Entry.Layout.ALONE, List.of(Piece.Slice.all(ref), Piece.Slice.all(sketched))),
                out,
                this);
        assertThat(out.toByteArray())
                .hasSize(120_000)
                .startsWith(random(1, 60_000))
                .endsWith(random(1, 60_000));
    }

    @Test
    void smallFilesShareChunksAndTouchingOrRenamingThemAllCostsLittle() throws IOException {
        for (int i = 1000; i < 2000; i++) {
            write("old/file" + i, text(i, 3000));
        }
        Backup.Result first = backup();
        assertThat(chunksOf(first.snapshot())).hasSizeLessThan(60);

        Shell.run(source, "touch old/*");
        Backup.Result touched = backup();
        assertThat(touched.newBytes()).isZero();
        assertThat(touched.storedBytes()).isLessThan(12 * 1000);

        Files.createDirectory(source.resolve("new"));
        for (int i = 1000; i < 2000; i++) {
            Files.move(source.resolve("old/file" + i), source.resolve("new/renamed" + i));
        }
        assertThat(backup().newBytes()).isZero();
    }

    @Test
    void aHundredVersionsStayWithinTheBoundsOnDepthAndBytesRead() throws IOException {
        byte[] bytes = random(1, 400_000);
        long stored = 0;
        Snapshot last = null;
        for (int version = 0; version < 100; version++) {
            System.arraycopy(random(version + 2, 40), 0, bytes, version * 3900, 40);
            write("file", bytes);
            Backup.Result result = backup();
            stored += result.storedBytes();
            last = result.snapshot();
            for (ChunkRef ref : chunksOf(last)) {
                Chunk chunk = Chunk.read(ref, ObjectSource.of(repository.store()));
                assertThat(chunk.depth()).isLessThanOrEqualTo(4);
                assertThat(chunk.chainBytes()).isLessThanOrEqualTo(8L * Math.max(ref.length(), 32 << 10));
            }
        }
        assertThat(stored).isLessThan(4L * bytes.length);
        assertRestores(last, source);
    }

    @Test
    void oneLargeEditIsNotPaidForAgainWheneverTheChainIsFull() throws IOException {
        byte[] bytes = random(1, 60_000);
        write("file", bytes);
        backup();
        System.arraycopy(random(2, 15_000), 0, bytes, 0, 15_000);
        write("file", bytes);
        backup();
        for (int version = 0; version < 12; version++) {
            bytes[20_000 + version * 100]++;
            write("file", bytes);
            assertThat(backup().storedBytes()).isLessThan(2000);
        }
    }

    @Test
    void pruneKeepsTheBasesOfLivePatchesAndStatsAddUp() throws IOException {
        write("file", stamped(text(1, SIZE), 1));
        Snapshot first = backup().snapshot();
        write("file", stamped(text(1, SIZE), 2));
        Snapshot second = backup().snapshot();
        backup();

        Stats stats = Stats.of(repository);
        assertThat(stats.savedByDuplicates()).isEqualTo(SIZE);
        assertThat(stats.savedByPatches()).isGreaterThan(SIZE * 8L / 10);
        assertThat(stats.savedByCompression()).isGreaterThan(SIZE / 2);
        assertThat(stats.otherBytes()).isBetween(1L, 20_000L);

        repository.store().forget(List.of(first.id()));
        repository.store().prune(Progress.NONE);
        assertRestores(second, source);
    }

    @Test
    void twoMembersOfADomainMakeTheSameObjectsWhateverTheirTiming() throws IOException {
        for (int i = 0; i < 300; i++) {
            write("small/" + i, text(i, 5000));
        }
        for (int i = 0; i < 6; i++) {
            write("large" + i, stamped(text(1, SIZE), i));
        }
        List<ObjectId> mine =
                chunksOf(backup().snapshot()).stream().map(ChunkRef::id).toList();
        try (Repository first = repository) {
            Path second = top.resolve("second");
            var member = new Keyring(Secret.random(), keyring.domain(), keyring.keySource());
            repository = new Repository(create(second, member, 0).store(), member, first.keySource(), Workers.INLINE);
            assertThat(chunksOf(backup().snapshot()))
                    .anyMatch(ChunkRef::isPatch)
                    .map(ChunkRef::id)
                    .isEqualTo(mine);
        }
    }

    /** As the headers of an archive differ from one release to the next. */
    static byte[] stamped(byte[] bytes, int version) {
        for (int at = 100; at < bytes.length; at += 16_384) {
            bytes[at] = (byte) version;
        }
        return bytes;
    }

    private List<ChunkRef> chunksOf(Snapshot snapshot) throws IOException {
        var refs = new ArrayList<ChunkRef>();
        new UniqueChunks(repository).visit(snapshot, refs::add);
        return refs;
    }
}
