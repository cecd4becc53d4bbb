package io.kerf.backup;

import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.backup.format.Label;
import io.kerf.backup.scan.FileSource;
import io.kerf.backup.scan.Selection;
import io.kerf.backup.write.Backup;
import io.kerf.backup.write.BackupSettings;
import io.kerf.posix.BytePath;
import io.kerf.testing.Needs;
import io.kerf.testing.Shell;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ChangeDetectionTest extends Workbench {
    private Consumer<BytePath> beforeReading = _ -> {};
    private Runnable whileReading = () -> {};

    @Override
    public void reading(BytePath path) {
        beforeReading.accept(path);
    }

    @Override
    public void advanced(long bytes) {
        whileReading.run();
    }

    @Test
    void onlyTheEditedFileIsReadThoughItKeptItsSizeAndTime() throws Exception {
        for (int i = 0; i < 200; i++) {
            write("file" + i, text(i, 3000));
        }
        write("large", random(1, 500_000));
        settle();
        backup();
        Path edited = source.resolve("file77");
        FileTime time = Files.getLastModifiedTime(edited);
        Files.setLastModifiedTime(Files.write(edited, text(999, 3000)), time);

        Backup.Result second = backup();
        assertThat(second.readBytes()).isEqualTo(3000);
        assertRestores(second.snapshot(), source);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"kerf:min=4K,avg=8K,max=16K", "fastcdc2020:min=64,avg=256,max=1K", "kerf:min=1M,avg=2M,max=8M"})
    void unchangedFilesCarryOverToAnotherChunker(String chunker) throws Exception {
        for (int i = 0; i < 40; i++) {
            write("file" + i, text(i, 1 + i * i * 160));
        }
        settle();
        for (String spec : List.of("kerf:min=256K,avg=1M,max=4M", chunker, BackupSettings.DEFAULT_CHUNKER)) {
            settings = new BackupSettings(spec, settings.compression(), true, false, false, settings.cache());
            write("file3", text(spec.hashCode(), 900));
            assertRestores(backup().snapshot(), source);
        }
    }

    @Test
    void aFileThatChangedInTheTickOfTheLastBackupIsReadAgain() throws Exception {
        Path file = write("file", text(1, 3000));
        var from = new FileSource(new Selection(fileSystem, List.of(BytePath.of(file.toString()))), filter, this);
        // As if the backup had begun a moment after the write, when a second write would leave the same times.
        var changed = (FileTime) Files.getAttribute(file, "unix:ctime");
        var label =
                new Label(changed.toInstant().plusMillis(3), "host", "user", from.subject(), List.of(), false, null);
        new Backup(repository, settings, this).run(from, label);
        settle();
        assertThat(backup(from).readBytes()).isEqualTo(3000);
        assertThat(backup(from).readBytes()).isZero();
    }

    @ParameterizedTest
    @ValueSource(ints = {3000, 500_000})
    void aFileThatChangesOnceWhileBeingReadIsReadAgain(int size) throws IOException {
        write("file", random(1, size));
        whileReading = () -> {
            whileReading = () -> {};
            Shell.run(source, "echo more >> file");
        };
        Backup.Result result = backup();
        assertThat(result.snapshot().totals().flawed()).isZero();
        assertRestores(result.snapshot(), source);
    }

    @Test
    void filesAreReadAheadAcrossManyFoldersWithFewOfThemOpen() throws IOException {
        Needs.that(Files.isDirectory(Path.of("/proc/self/fd")), "needs /proc");
        Shell.run(source, "for i in $(seq 400); do mkdir $i; echo $i > $i/file; done");
        write("large", random(1, 500_000));
        var open = new LongSummaryStatistics();
        beforeReading = _ -> open.accept(new File("/proc/self/fd").list().length);

        assertRestores(backup().snapshot(), source);
        assertThat(open.getMax() - open.getMin()).isLessThan(100);
    }

    @Test
    void aFileThatKeepsChangingIsFlaggedAndNotTrustedNextTime() throws IOException {
        write("file", text(1, 100));
        whileReading = () -> Shell.run(source, "echo more >> file");
        assertThat(backup().snapshot().totals().flawed()).isEqualTo(1);
        assertThat(problems).singleElement().asString().contains("kept changing");
        whileReading = () -> {};
        assertRestores(backup().snapshot(), source);
    }

    @Test
    void aFileThatVanishesIsANoteAndNoOmission() throws IOException {
        Shell.run(source, "echo a > a; echo b > b; echo c > c");
        beforeReading = _ -> Shell.run(source, "rm -f a b");
        Backup.Result result = backup();
        assertThat(notes)
                .containsExactly("a vanished before it could be saved.", "b vanished before it could be saved.");
        assertThat(result.snapshot().totals().flawed()).isZero();
        assertRestores(result.snapshot(), source);
    }

    @Test
    void aFileThatMisstatesItsSizeIsSavedWithItsRealContent() throws IOException {
        Needs.that(Files.exists(Path.of("/proc/version")), "needs /proc");
        assertThat(restore(backup("/proc/version").snapshot()).resolve("proc/version"))
                .hasContent(Shell.run(top, "cat /proc/version"));
    }
}
