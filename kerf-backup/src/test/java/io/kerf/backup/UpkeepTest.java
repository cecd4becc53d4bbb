package io.kerf.backup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.backup.format.Attributes;
import io.kerf.backup.format.Entry;
import io.kerf.backup.format.Flaw;
import io.kerf.backup.format.Label;
import io.kerf.backup.format.Snapshot;
import io.kerf.backup.scan.StreamSource;
import io.kerf.backup.upkeep.Copy;
import io.kerf.backup.upkeep.Diff;
import io.kerf.backup.write.Backup;
import io.kerf.backup.write.SnapshotWriter;
import io.kerf.backup.write.Source;
import io.kerf.keys.KeyFile;
import io.kerf.keys.Keyring;
import io.kerf.keys.Secret;
import io.kerf.posix.BytePath;
import io.kerf.posix.FileTime;
import io.kerf.posix.FileType;
import io.kerf.store.Store;
import io.kerf.store.Store.Progress;
import io.kerf.testing.Shell;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class UpkeepTest extends Workbench {
    @Test
    void diffSeesThroughSharedChunks() throws IOException {
        Shell.run(
                source,
                "for name in edited mode removed same; do echo $name > $name; done; ln -s a link; touch -d 2001-01-01 .");
        Snapshot before = backup().snapshot();
        Shell.run(
                source,
                "echo EDITED > edited; chmod 600 mode; rm removed; echo x > added; ln -sfn b link; touch -d 2001-01-01 .");
        var changes = new ArrayList<String>();
        new Diff(repository).run(before, backup().snapshot(), (path, change) -> changes.add(change + " " + path));
        assertThat(changes)
                .containsExactly("ADDED added", "MODIFIED edited", "MODIFIED link", "METADATA mode", "REMOVED removed");
    }

    @Test
    void pruneRepacksUntilLittleIsDead() throws IOException {
        for (int i = 0; i < 40; i++) {
            write("file" + i, random(i, 150_000));
        }
        Snapshot all = backup().snapshot();
        Shell.run(source, "rm file*[13579]");
        Snapshot half = backup().snapshot();
        repository.store().forget(List.of(all.id()));

        Store.PruneReport report = repository.store().prune(Progress.NONE);
        long inPacks =
                packs().stream().mapToLong(pack -> pack.toFile().length()).sum();
        assertThat(report.storedBytes()).isEqualTo(inPacks);
        assertThat(repository.store().usedBytes()).isBetween(inPacks * 95 / 100, 3_200_000L);
        assertRestores(half, source);
    }

    @Test
    void anInterruptedBackupDoesNotStoreItsFinishedPacksAgain() throws IOException {
        byte[] data = random(1, 40 << 20);
        var failing = new StreamSource.Producer() {
            @Override
            public InputStream start() {
                return new ByteArrayInputStream(data);
            }

            @Override
            public void confirm() throws IOException {
                throw new IOException("interrupted");
            }
        };
        assertThatThrownBy(() -> backup(new StreamSource(BytePath.of("file"), List.of(), failing, 0, 0, this)))
                .hasMessage("interrupted");
        assertThat(repository.store().snapshots()).isEmpty();
        long finished = repository.store().usedBytes();
        assertThat(finished).isGreaterThan(0);

        deleteCache();
        write("file", data);
        Backup.Result resumed = backup();
        assertThat(finished + resumed.storedBytes()).isLessThan(data.length * 103L / 100);
        assertRestores(resumed.snapshot(), source);
    }

    @Test
    void copyReadsOnlyWhatChangedAndNothingTwice() throws IOException {
        write("large", random(1, 2 << 20));
        write("small", text(1, 1000));
        Snapshot first = backup().snapshot();
        write("small", text(2, 1000));
        Snapshot second = backup().snapshot();
        try (Repository original = repository) {
            repository = create(top.resolve("other"), Keyring.generate(), 0);
            new Copy(original, repository, settings, this).run(first);
            var again = new Copy(original, repository, settings, this);
            assertThat(again.run(first)).isEmpty();
            Backup.Result copied = again.run(second).orElseThrow();
            assertThat(copied.readBytes()).isEqualTo(1000);
            assertThat(copied.snapshot().label().time())
                    .isEqualTo(second.label().time());
            assertRestores(copied.snapshot(), source);
        }
    }

    @Test
    void filesOfDifferentSizesThatShareAnInodeNumberKeepTheirOwnContent() throws IOException {
        var shared = new Attributes(
                0644, 0, 0, FileTime.ZERO, new Attributes.Identity(1, 1, FileTime.ZERO), 2, List.of(), Flaw.NONE, "");
        Snapshot snapshot = backup(new Source() {
                    @Override
                    public Label.Subject subject() {
                        return Label.Subject.of(List.of(BytePath.EMPTY), List.of());
                    }

                    @Override
                    public void writeTo(SnapshotWriter writer) throws IOException {
                        writer.add(
                                Entry.of(BytePath.of("a"), FileType.FILE, shared),
                                writer.small(ByteBuffer.wrap(text(1, 100)), null));
                        writer.add(
                                Entry.of(BytePath.of("b"), FileType.FILE, shared),
                                writer.small(ByteBuffer.wrap(text(2, 200)), null));
                    }
                })
                .snapshot();
        try (Repository original = repository) {
            repository = create(top.resolve("other"), Keyring.generate(), 0);
            Path restored = restore(new Copy(original, repository, settings, this)
                    .run(snapshot)
                    .orElseThrow()
                    .snapshot());

            assertThat(restored.resolve("a")).hasBinaryContent(text(1, 100));
            assertThat(restored.resolve("b")).hasBinaryContent(text(2, 200));
        }
    }

    @Test
    void aPasswordChangesOnlyOnceTheNewOneOpensAndTheLastKeyStays() throws IOException {
        var passwords = new Passwords(repository.store(), new KeyFile.Cost(8, 1, 1));
        String old = passwords.add(keyring, "old");
        Passwords.Unlocked viaOld = passwords.unlock("old");
        assertThatThrownBy(() -> passwords.remove(viaOld, old)).hasMessageContaining("the one in use");

        String fresh = passwords.change(viaOld, "old", "new");
        assertThatThrownBy(() -> passwords.unlock("old")).isInstanceOf(WrongPasswordException.class);
        assertThatThrownBy(() -> passwords.remove(viaOld, fresh)).hasMessageContaining("stays");
        assertThat(passwords.unlock("new").keyring()).isEqualTo(keyring);
    }

    @Test
    void aPasswordChangeKeepsTheOnlyKeyOfAnotherKeyring() throws IOException {
        var passwords = new Passwords(repository.store(), new KeyFile.Cost(8, 1, 1));
        var other = new Keyring(Secret.random(), Secret.random(), null);
        passwords.add(other, "old");
        passwords.change(new Passwords.Unlocked(passwords.add(keyring, "old"), keyring), "old", "new");

        assertThat(passwords.unlock("new").keyring()).isEqualTo(keyring);
        assertThat(passwords.unlock("old").keyring()).isEqualTo(other);
    }

    @Test
    void neitherTheRepositoryNorTheCacheHoldsANameOrContentInTheClear() throws IOException {
        Files.writeString(source.resolve("telltale-name"), "telltale content");
        backup();
        assertThat(Shell.run(top, "grep -rl telltale repository cache || true")).isEmpty();
    }
}
