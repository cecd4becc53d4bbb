package io.kerf.backup;

import static io.kerf.backup.PatchingTest.stamped;
import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.backup.format.Snapshot;
import io.kerf.backup.upkeep.Check;
import io.kerf.backup.write.Backup;
import io.kerf.store.Fetched;
import io.kerf.store.Store;
import io.kerf.store.Store.Progress;
import io.kerf.testing.Shell;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DamageTest extends Workbench {
    @Test
    void checkAndRestoreNameExactlyTheFileThatABitFlipCosts() throws IOException {
        Snapshot first = backupThreeFiles();
        Snapshot second = backup().snapshot();
        flip(largestPack(), 5000);

        assertThat(check(0).isSound()).isTrue();
        Check.Result result = check(1);
        assertThat(result.problems()).singleElement().asString().endsWith("is damaged");
        assertThat(result.losses()).map(Check.Loss::snapshot).containsExactly(first.id(), second.id());

        String lost = result.losses().getFirst().path().toString();
        Path restored = restore(first);
        assertThat(problems).singleElement().asString().startsWith(lost + ": pack");
        assertThat(Shell.run(top, "diff -r source \"$1\" || true", restored))
                .isEqualTo("Only in source: " + lost + "\n");
    }

    @ParameterizedTest
    @CsvSource({
        "flip,false,false",
        "truncate,true,false",
        "delete,false,true",
        "delete-all,true,true",
        "delete-all,false,false"
    })
    void repairAndOneMoreBackupHealEverySnapshot(String damage, boolean loseCache, boolean loseCatalog)
            throws Exception {
        Snapshot first = backupThreeFiles();
        Path pack = largestPack();
        switch (damage) {
            case "flip" -> flip(pack, 5000);
            case "truncate" -> Shell.run(top, "truncate -s 400000 \"$1\"", pack);
            case "delete" -> Files.delete(pack);
            default -> Shell.run(folder, "rm packs/*");
        }
        if (loseCache) {
            deleteCache();
        }
        if (loseCatalog) {
            repository.close();
            Files.delete(folder.resolve("catalog.db"));
        }
        assertThat(repair().damagedSnapshots()).containsExactly(first.id());
        assertThat(check(1).problems()).isEmpty();

        assertRestores(backup().snapshot(), source);
        if (repository.store().read(List.of(first.id())).getFirst() instanceof Fetched.Found) {
            assertRestores(first, source);
        } else {
            // A root holds its own time, so no later backup makes it again.
            repository.store().forget(List.of(first.id()));
        }
        assertThat(check(1).isSound()).isTrue();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aLostPatchIsMadeAgainAsTheSameObject(boolean loseCache) throws IOException {
        write("file", stamped(random(1, 2 << 20), 1));
        backup();
        var newPacks = new ArrayList<>(packs());
        write("file", stamped(random(1, 2 << 20), 2));
        Snapshot patched = backup().snapshot();
        flip(
                packs().stream()
                        .filter(pack -> !newPacks.contains(pack))
                        .findFirst()
                        .orElseThrow(),
                100);
        assertThat(repair().packsSetAside()).isEqualTo(1);
        if (loseCache) {
            deleteCache();
        }
        backup();
        assertThat(check(1).isSound()).isTrue();
        assertRestores(patched, source);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "rm packs/*",
                "for pack in packs/*; do dd if=/dev/zero of=$pack bs=1k seek=1 count=1500 conv=notrunc,nocreat status=none; done",
                "rm $(ls -S packs/* | head -n 1)"
            })
    void aBackupThatMeetsUnrepairedDamageBuildsOnNoneOfIt(String damage) throws Exception {
        for (int i = 0; i < 50; i++) {
            write("small" + i, random(i, 2000));
        }
        write("large", stamped(random(99, 3 << 20), 1));
        write("unchanged", random(98, 1 << 20));
        settle();
        backup();
        Shell.run(folder, damage);
        write("large", stamped(random(99, 3 << 20), 2));
        write("small7", random(97, 2000));
        write("unchanged", stamped(random(98, 1 << 20), 3));

        Backup.Result second = backup();
        assertThat(notes).anyMatch(note -> note.contains("damaged"));
        assertRestores(second.snapshot(), source);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "rm catalog.db",
                ": > catalog.db",
                "head -c 30000 /dev/urandom > catalog.db",
                "truncate -s 10000 catalog.db"
            })
    void theCatalogIsRebuiltFromTheBlobsAlone(String damage) throws IOException {
        Snapshot forgotten = backupThreeFiles();
        Snapshot kept = backup().snapshot();
        repository.store().forget(List.of(forgotten.id()));
        repository.close();
        Shell.run(folder, damage);

        assertThat(repair().catalogRebuilt()).isTrue();
        repository.store().prune(Progress.NONE);
        assertThat(repository.store().snapshots()).containsExactly(kept.id());
        assertRestores(kept, source);
    }

    @Test
    void parityMendsRotWithoutTheSourceAndIsItselfChecked() throws IOException {
        repository.close();
        folder = top.resolve("with-parity");
        repository = create(folder, keyring, 5);
        Snapshot snapshot = backupThreeFiles();
        for (Path pack : packs()) {
            flip(pack, 3);
            flip(pack, Files.size(pack) / 2);
            Shell.run(top, "truncate -s -3 \"$1\"", pack);
        }
        assertThat(repair().packsMended()).isEqualTo(packs().size());
        assertRestores(snapshot, source);

        flip(folder.resolve("parity").resolve(largestPack().getFileName()), 700);
        assertThat(check(1).problems()).singleElement().asString().contains("parity");
        repair();
        assertThat(check(1).isSound()).isTrue();
    }

    @Test
    void aDamagedCacheCostsNothing() throws IOException {
        backupThreeFiles();
        Shell.run(top, "for file in cache/*.db; do head -c 9000 /dev/urandom > $file; done; touch source/*");
        Backup.Result second = backup();
        assertThat(second.newBytes()).isZero();
        assertRestores(second.snapshot(), source);
    }

    private Snapshot backupThreeFiles() throws IOException {
        for (int i = 0; i < 3; i++) {
            write("file" + i, random(i, 900_000));
        }
        return backup().snapshot();
    }

    private Path largestPack() throws IOException {
        return packs().stream()
                .max(Comparator.comparingLong(pack -> pack.toFile().length()))
                .orElseThrow();
    }

    private Check.Result check(double share) throws IOException {
        return Check.run(repository, share, Progress.NONE);
    }

    private Store.RepairReport repair() throws IOException {
        return repository.store().repair(Progress.NONE);
    }
}
