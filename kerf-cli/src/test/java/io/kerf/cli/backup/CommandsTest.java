package io.kerf.cli.backup;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.kerf.cli.Cli;
import io.kerf.testing.Shell;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class CommandsTest extends Account {
    @Test
    void aFirstBackupNeedsNoSetUpAndSaysWhereItsPasswordIs() throws IOException {
        environment.keySet().retainAll(List.of("HOME"));
        kerf("snapshots").failed(1, "no repository yet");
        assertThat(kerf("backup", "--dry-run", data).succeeded().out()).startsWith("Dry run: 1 file");
        assertThat(home.resolve(".local")).doesNotExist();

        Cli.Run first = kerf("backup", home).succeeded();
        assertThat(first.err()).contains(home + "/.config/kerf/password", "Keep a copy", "own repository");
        assertThat(first.out())
                .containsPattern("read .*, new .*, stored .*, saved ")
                .hasLineCount(1);
        assertThat(Shell.run(home, "stat -c %a .config/kerf/password")).isEqualTo("600\n");
        assertThat(kerf("cat", "latest", data + "/note.txt").succeeded().out()).isEqualTo("hello\n");
    }

    @Test
    void eachLikelyMistakeGetsOneLine() throws IOException {
        kerf("restore", "latest", "--target", home).failed(1, "no snapshots yet");
        String id = backup();
        kerf("backup", home + "/absent").failed(1, "absent: No such file");
        kerf("backup", data, "--repo", home + "/absent").failed(1, "kerf init");
        kerf("backup", data, "--exclude-from", home + "/absent").failed(1, "absent: No such file");
        kerf("backup", data, "--compression", "30").failed(2, "from 0 (none) to 19");
        kerf("backup", data, "--command", "true").failed(2, "either paths, or");
        kerf("backup").failed(2, "nothing to back up");
        kerf("bakcup").failed(2, "did you mean backup");
        kerf("check", "--read-dat").failed(2, "did you mean --read-data?");
        assertThat(kerf("version").ok()).startsWith("kerf ");
        kerf("init").failed(1, "already");
        Files.writeString(data.resolve("config"), "another program's");
        kerf("init", "--repo", data).failed(1, "holds other files");
        kerf("repair", "--repo", data).failed(1, "no repository");
        kerf("restore", "latest").failed(2, "--target");
        kerf("ls", "zz").failed(1, "no snapshot starts with 'zz'");
        kerf("cat", id, data).failed(1, "not a regular file");
        kerf("forget", "--keep-last", "0").failed(1, "every snapshot");
        kerf("forget", "--keep-within", "6m").failed(2, "minutes or months");
        environment.put("KERF_PASSWORD", "wrong");
        kerf("snapshots").failed(1, "wrong password");
        environment.remove("KERF_PASSWORD");
        kerf("snapshots").failed(1, "no password");
        kerf("prune").succeeded();
        assertThat(home.resolve("absent")).doesNotExist();
    }

    @Test
    void listsAndPasswordFilesMayBeSavedAsWindowsSavesThem() throws IOException {
        Shell.run(data, "touch keep.c drop.o 'space '");
        environment.remove("KERF_PASSWORD");
        environment.put(
                "KERF_PASSWORD_FILE", windows("password", "", PASSWORD + " ").toString());
        Path list = windows("list", data + "/keep.c ", "", data + "/drop.o", data + "/space ");
        kerf("backup", "--files-from", list, "--exclude-from", windows("excludes", "# objects", " *.o"))
                .succeeded();
        assertThat(kerf("ls", "latest", data)
                        .out()
                        .lines()
                        .skip(1)
                        .map(line -> line.substring(line.lastIndexOf('/') + 1)))
                .containsExactly("keep.c", "space ");
    }

    @Test
    void aStreamIsSavedOnlyIfItsProducerSucceeds() throws IOException {
        Cli.runWithInput(environment, "piped".getBytes(UTF_8), "backup", "--stdin")
                .succeeded();
        assertThat(kerf("cat", "latest", "stdin").out()).isEqualTo("piped");
        kerf("backup", "--command", "echo half; exit 7").failed(1, "status 7");
        kerf("backup", "--command", "(echo half; exit 8) | cat").failed(1, "status 8");
        assertThat(kerf("snapshots", "--json").json()).hasSize(1);
        kerf("backup", "--command", "echo one").succeeded();
        kerf("backup", "--command", "echo another").succeeded();
        assertThat(kerf("forget", "--keep-last", "1").out()).contains("Forgot 0");
        kerf("backup", "--stdin-name", "dump", "--command", "--", "echo", "$HOME; *")
                .succeeded();
        assertThat(kerf("cat", "latest", "dump").out()).isEqualTo("$HOME; *\n");
    }

    @Test
    void anExceptionInTheStyleOfGitignoreIsRefusedRatherThanIgnored() throws IOException {
        kerf("backup", data, "--exclude-from", windows("excludes", "*.txt", "!note.txt"))
                .failed(2, "!note.txt");
        kerf("backup", data, "--exclude", "*.txt", "--exclude", "!note.txt").failed(2, "!note.txt");
    }

    @Test
    void anIncludeThatMatchesNothingIsReportedBesideOnesThatDo() throws IOException {
        backup();
        Path target = home.resolve("target");
        Cli.Run run = kerf("restore", "latest", "--target", target, "-i", data, "-i", "*.txt", "-i", "Photos");
        assertThat(run.status()).isEqualTo(1);
        assertThat(run.out()).startsWith("Restored");
        assertThat(run.err()).contains("Photos: nothing in the snapshot matches", "1 problem");
        assertThat(Path.of(target + "" + data, "note.txt")).hasContent("hello");
        Cli.Run tar = kerf("restore", "latest", "--tar", "--include", "*.txt", "--include", "Photos");
        assertThat(tar.status()).isEqualTo(1);
        assertThat(tar.err()).contains("matches --include Photos;");
    }

    @Test
    void aRestoreDoesNotPutAnOldPasswordOverTheOneInUse() throws IOException {
        Path file = Files.writeString(data.resolve("password"), PASSWORD);
        environment.remove("KERF_PASSWORD");
        environment.put("KERF_PASSWORD_FILE", file.toString());
        kerf("backup", home + "/data/../data").succeeded();
        environment.put("KERF_NEW_PASSWORD", "known to nobody else");
        kerf("key", "passwd").succeeded();
        Files.writeString(file, "known to nobody else");
        Files.writeString(data.resolve("note.txt"), "changed");

        assertThat(kerf("restore", "latest", "--target", home, "--overwrite")
                        .succeeded()
                        .err())
                .contains("data/password leads Kerf to a password");
        assertThat(file).hasContent("known to nobody else");
        assertThat(data.resolve("note.txt")).hasContent("hello");
    }

    @Test
    void aRestoreLeavesEnrolmentsAndTheLinksToAPasswordAlone() throws IOException {
        environment.remove("KERF_PASSWORD");
        environment.put("KERF_PASSWORD_FILE", data + "/password");
        environment.put("XDG_CONFIG_HOME", data + "/config");
        Shell.run(data, """
                mkdir -p v1 v2 config/kerf/servers
                echo "$1" | tee v1/password v2/password
                ln -s v1 current
                ln -s current/ keys
                ln -s keys/password password
                echo revoked > config/kerf/servers/host_1.pem""", PASSWORD);
        kerf("backup", home + "/data/../data").succeeded();
        Shell.run(data, "ln -sfn v2 current; echo valid > config/kerf/servers/host_1.pem");

        kerf("restore", "latest", "--target", home, "--overwrite").succeeded();
        assertThat(Files.readSymbolicLink(data.resolve("current"))).hasToString("v2");
        assertThat(data.resolve("config/kerf/servers/host_1.pem")).hasContent("valid");
    }

    @Test
    void aFolderIsNotRestoredOverThePasswordInUse() throws IOException {
        Path secret = Files.createDirectory(data.resolve("secret"));
        kerf("backup", home + "/data/../data").succeeded();
        Files.delete(secret);
        Files.writeString(secret, PASSWORD);

        Cli.Run run = kerf("restore", "latest", "--target", home, "--overwrite", "--password-file", secret);
        assertThat(run.status()).isEqualTo(1);
        assertThat(run.err()).contains("a password or enrolment of Kerf's stands at 'secret'");
        assertThat(secret).hasContent(PASSWORD);
    }

    @Test
    void aPasswordChangeSaysWhenTheOldOneIsStillNeeded() throws IOException {
        useRepository(home.resolve("other"));
        Shell.run(home, "cp repository/keys/1/* other/keys/1/");
        environment.put("KERF_NEW_PASSWORD", "new");

        assertThat(kerf("key", "passwd").succeeded().err()).contains("keep the old password");
    }

    @Test
    void aChangedPasswordStopsWorkingThoughItWasAddedTwice() {
        environment.put("KERF_NEW_PASSWORD", PASSWORD);
        kerf("key", "add").succeeded();
        environment.put("KERF_NEW_PASSWORD", "new");
        kerf("key", "passwd").succeeded();
        kerf("snapshots").failed(1, "wrong password");
    }

    @Test
    void aKeyOfALaterVersionIsNotCalledDamaged() throws IOException {
        backup();
        Files.writeString(repository.resolve("keys/1/abcd"), "KERFKEY\2 and whatever that version puts here");
        kerf("check").succeeded();
        assertThat(kerf("key", "list").out()).contains("by a newer Kerf");
        environment.put("KERF_PASSWORD", "the one of that key");
        kerf("snapshots").failed(1, "upgrade Kerf");
    }

    @Test
    void theRepositoryIsLeftOutEvenIfItsFilesAreNamed() {
        kerf("backup", data, repository.resolve("catalog.db")).succeeded();
        assertThat(kerf("ls", "latest").out()).contains("note.txt").doesNotContain("catalog.db");
    }

    @Test
    void controlCharactersNeverReachTheOutputRaw() throws IOException {
        Shell.run(data, "touch $'a\\e[2J\\n\\x7f\\xc2\\x9b\\xff'");
        backup();
        assertThat(kerf("ls", "latest").out()).contains("a\\x1b[2J\\n\\x7f\\u009b\\xff\n");
        assertThat(kerf("ls", "latest", "--json").out()).containsIgnoringCase("a\\u001b[2J\\n\\u007f\\u009b\\udcff\"");
        Shell.run(data, "rm a*");
    }

    @Test
    void aRestoreOverwritesOnlyWhenAskedTo() throws IOException {
        backup();
        Path target = home.resolve("target");
        kerf("restore", "latest", "--target", target).succeeded();
        Path restored = Files.writeString(Path.of(target + "" + data, "note.txt"), "newer");
        Cli.Run refused = kerf("restore", "latest", "--target", target, "--include", data + "/note.txt");
        assertThat(refused.status()).isEqualTo(1);
        assertThat(refused.err()).contains("note.txt: it exists already; --overwrite");
        assertThat(restored).hasContent("newer");

        kerf("restore", "latest", "--target", target, "--overwrite").succeeded();
        assertThat(restored).hasContent("hello");
    }

    @Test
    void forgetExplainsItselfAndADryRunChangesNothing() throws IOException {
        for (String time : List.of("2020-01-02 10:00", "2020-01-01 10:00", "2020-01-02 12:00")) {
            kerf("backup", data, "--time", time, "--tag", time.substring(8, 13)).succeeded();
        }
        JsonNode before = kerf("snapshots", "--json").json();
        assertThat(before)
                .map(snapshot -> snapshot.get("tags").get(0).asText())
                .containsExactly("01 10", "02 10", "02 12");
        assertThat(kerf("forget", "--keep-daily", "5", "--dry-run").out())
                .contains("daily 2020-01-01", "no rule keeps it", "Would forget 1");
        assertThat(kerf("snapshots", "--json").json()).isEqualTo(before);
        kerf("forget", "--keep-daily", "5").succeeded();
        assertThat(kerf("snapshots", "--json").json()).containsExactly(before.get(0), before.get(2));
    }

    @Test
    void copyAndKeysWorkAcrossTwoPasswords() throws IOException {
        String id = backup();
        Path other = home.resolve("other");
        Path secret = Files.writeString(home.resolve("secret"), "another");
        kerf("--repo", other, "init", "--password-file", secret, "--parity", "5%")
                .succeeded();
        kerf("copy", "--to", other).failed(1, "--to-password-file");
        kerf("copy", "--to", other, "--to-password-file", secret).succeeded();
        environment.put("KERF_NEW_PASSWORD", PASSWORD);
        kerf("key", "passwd", "--repo", other, "--password-file", secret).succeeded();

        assertThat(kerf("copy", "--to", other).succeeded().out()).contains("is there already");
        environment.put("KERF_REPO", other.toString());
        assertThat(kerf("snapshots", "--json").json().get(0).get("original").asText())
                .isEqualTo(id);
        assertRestores("latest");
    }

    @Test
    void aTruncatedPackIsReportedAndRepairIsTheWayOut() throws IOException {
        writeRandom("large", 2 << 20);
        String id = backup();
        Shell.run(repository, "truncate -s 1000 packs/$(ls -tr packs | head -n 1)");
        Cli.Run check = kerf("check");
        check.failed(1, "kerf repair");
        assertThat(check.out()).contains("is truncated", "snapshot " + id.substring(0, 8), "data/large");

        Shell.run(repository, "rm catalog.db config");
        kerf("snapshots").failed(1, "kerf repair");
        kerf("repair").succeeded();
        backup();
        kerf("check", "--read-data-subset", "100%").succeeded();
        assertRestores(id);
    }

    private Path windows(String name, String... lines) throws IOException {
        return Files.write(home.resolve(name), ("\ufeff" + String.join("\r\n", lines)).getBytes(UTF_16LE));
    }
}
