package io.kerf.backup;

import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.backup.format.Snapshot;
import io.kerf.backup.restore.Restore;
import io.kerf.backup.restore.TarRestore;
import io.kerf.backup.upkeep.Copy;
import io.kerf.backup.write.Backup;
import io.kerf.backup.write.BackupSettings;
import io.kerf.keys.Keyring;
import io.kerf.posix.FileSystem;
import io.kerf.testing.Needs;
import io.kerf.testing.Shell;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class ExactRestoreTest extends Workbench {
    private static final String AWKWARD = """
            mkdir -p plain/empty-folder read-only/inner acl closed
            : > empty
            for name in $'new\\nline' $'\\xff\\xfe not utf-8' $'esc\\e[2J' ' ' '-rf' 'ünï😀' "$(printf 'n%.0s' {1..255})"; do
              echo "$name" > "./$name"
            done
            head -c 3000000 /dev/urandom > plain/large
            ln plain/large large-again; echo small > closed/one; ln closed/one plain/two; ln closed/one three
            ln -s 'a//b/' odd-target; ln -s $'\\xff\\n' raw-target; ln -s /nowhere dangling; ln -P dangling dangling-again
            mkfifo fifo; ln fifo fifo-again; mknod character c 1 3; mknod block b 259 70000
            echo data > holes; truncate -s 5M holes; echo more >> holes; truncate -s 9M holes; truncate -s 20000 small-hole
            echo x > owned; chown 4000000000:54321 owned; chmod 6751 owned; chown -h 7:8 odd-target
            cp /bin/true capable; chown 5:5 capable; setcap cap_net_raw+ep capable
            echo x > attributes; setfattr -n user.empty attributes; setfattr -n user.binary -v 0x00ff0a attributes
            setfattr -h -n trusted.on-link -v yes dangling; setfacl -m u:1234:r-- attributes
            echo x > acl/before; setfacl -m g:99:rwx -d -m u:1234:rwx acl; echo x > acl/after
            echo x > read-only/inner/file; chmod 444 read-only/inner/file; chmod 555 read-only/inner read-only
            chmod 1777 plain; chmod 000 closed
            touch -d '1931-05-06 07:08:09.123456789' empty; touch -d '2400-01-01 00:00:00.000000001' owned
            touch -h -d '1969-12-31 23:59:59.5' odd-target
            """;
    private static final String BEYOND_TAR = """
            python3 -c 'import socket; socket.socket(socket.AF_UNIX).bind("socket")'
            for level in {1..25}; do name=$(printf 'd%.0s' {1..200}); mkdir "$name"; cd "$name"; done
            echo deep > file; ln file again; ln -s file link; setfattr -h -n trusted.deep -v 1 link
            """;

    @Test
    void everythingComesBackTheFirstTimeUnchangedAndThroughACopy() throws Exception {
        makeAwkwardTree(AWKWARD + BEYOND_TAR);
        List<String> expected = Shell.manifest(source);
        settle();
        assertThat(Shell.manifest(restore(backup().snapshot()))).isEqualTo(expected);

        Backup.Result unchanged = backup();
        assertThat(unchanged.readBytes()).isZero();
        assertThat(Shell.manifest(restore(unchanged.snapshot()))).isEqualTo(expected);

        try (Repository original = repository) {
            repository = create(top.resolve("other"), Keyring.generate(), 0);
            Snapshot copy = new Copy(original, repository, settings, this)
                    .run(unchanged.snapshot())
                    .orElseThrow()
                    .snapshot();
            assertThat(Shell.manifest(restore(copy))).isEqualTo(expected);
        }
        assertThat(problems).isEmpty();
    }

    @Test
    void gnuTarExtractsTheSameTree() throws IOException {
        makeAwkwardTree(AWKWARD);
        Snapshot snapshot = backup().snapshot();
        try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(top.resolve("snapshot.tar")))) {
            new TarRestore(repository, out, this).run(snapshot, Patterns.NONE);
        }
        assertThat(Files.size(top.resolve("snapshot.tar"))).isLessThan(4_000_000);
        String said = Shell.run(top, """
                mkdir untarred
                tar -xpf snapshot.tar -C untarred --numeric-owner --xattrs --xattrs-include='*' --warning=no-timestamp""");
        assertThat(said).isEmpty();
        assertThat(Shell.manifest(top.resolve("untarred"))).isEqualTo(Shell.manifest(source));
    }

    @Test
    void aTargetsDefaultAclAndAnEarlierRestoreLeaveNoTrace() throws IOException {
        makeAwkwardTree(AWKWARD);
        Snapshot snapshot = backup().snapshot();
        Shell.run(top, "mkdir target; setfacl -d -m u:77:rwx target");
        Path target = top.resolve("target");
        restore(snapshot, target, EVERYTHING);
        assertThat(Shell.manifest(target)).isEqualTo(Shell.manifest(source));
        restore(snapshot, target, new Restore.Settings(Patterns.NONE, true, false, List.of()));
        assertThat(Shell.manifest(target)).isEqualTo(Shell.manifest(source));
        assertThat(problems).isEmpty();
    }

    @Test
    void oneOfSeveralHardLinksRestoresAlone() throws IOException {
        Shell.run(source, "echo shared > a; ln a b; mkdir in; ln a in/c; echo other > in/d");
        Path target = top.resolve("target");
        restore(
                backup().snapshot(),
                target,
                new Restore.Settings(new Patterns(List.of("in/c")), false, false, List.of()));
        assertThat(Shell.run(target, "find . -type f; cat in/c")).isEqualTo("./in/c\nshared\n");
    }

    @Test
    void aTerabyteOfHolesIsNeitherReadNorWritten() throws IOException {
        Shell.run(source, "truncate -s 600G sparse; echo middle >> sparse; truncate -s 1T sparse");
        Backup.Result result = backup();
        assertThat(result.readBytes()).isLessThan(1 << 20);
        Path restored = restore(result.snapshot());
        assertThat(Shell.run(restored, "stat -c %s sparse; dd if=sparse bs=1 skip=600G count=7 status=none"))
                .isEqualTo((1L << 40) + "\nmiddle\n");
        assertThat(Long.parseLong(Shell.run(restored, "stat -c %b sparse").strip()))
                .isLessThan(2048);
    }

    @Test
    void manyEntriesAndManyChunksSpreadOverSeveralLevelsOfObjects() throws IOException {
        settings = new BackupSettings("kerf:min=64,avg=256,max=1024", 1, true, false, false, null);
        write("chunky", random(1, 1 << 20));
        Shell.run(source, "echo first > a; mkdir wide; cd wide; touch {1..9000}; echo last > ../z");
        assertRestores(backup().snapshot(), source);
    }

    @Test
    void thePortableFallbackRestoresWhatItCanAndSaysWhatItLeavesOut() throws IOException {
        fileSystem = FileSystem.portable();
        write("folder/large", random(1, 300_000));
        Shell.run(source, "echo x > small; ln small again; ln -s small link; mkfifo fifo");
        Snapshot snapshot = backup().snapshot();
        assertThat(notes).anyMatch(note -> note.contains("leaves out"));
        assertThat(problems).singleElement().asString().startsWith("fifo: FIFOs");
        Files.delete(source.resolve("fifo"));
        assertRestores(snapshot, source);
    }

    private void makeAwkwardTree(String script) {
        Needs.root();
        List.of("setfattr", "setfacl", "setcap", "python3").forEach(Needs::program);
        Shell.run(source, script);
    }
}
