package io.kerf.cli.backup;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.cli.Cli;
import io.kerf.testing.Needs;
import io.kerf.testing.Shell;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Kerf as real processes: killed, suspended, unprivileged, and on a full disk. */
@Timeout(300)
class ProcessTest extends Account {
    /** Without its capabilities root meets permissions as anyone does, and can still read the build's jars. */
    private static final List<String> UNPRIVILEGED = List.of("setpriv", "--bounding-set=-all", "--inh-caps=-all");

    private final List<Process> started = new ArrayList<>();

    @AfterEach
    void stopAll() {
        started.forEach(process -> process.destroyForcibly().onExit().join());
        Shell.run(home, "chmod -R u+rwX . && rm -rf ./*");
    }

    @Test
    void aKilledBackupOrPruneLeavesNothingToUnlockAndLosesNothing() throws Exception {
        for (int i = 0; i < 200; i++) {
            writeRandom("file" + i, 150_000);
        }
        for (int packs : List.of(1, 20)) {
            Process backup = start(List.of(), "backup", data);
            awaitChangeOfPacks(backup, packs);
            backup.destroyForcibly().waitFor();
            kerf("check", "--read-data").succeeded();
        }
        backup();
        Shell.run(data, "rm file*[13579]");
        String kept = backup();
        kerf("forget", "--keep-last", "1").succeeded();
        for (int packs : List.of(1, 10)) {
            Process prune = start(List.of(), "prune");
            awaitChangeOfPacks(prune, packs);
            prune.destroyForcibly().waitFor();
            kerf("check", "--read-data").succeeded();
        }
        kerf("prune").succeeded();
        assertRestores(kept);
        assertThat(Long.parseLong(Shell.run(repository, "cat packs/* | wc -c").strip()))
                .isLessThan(100 * 150_000 * 108L / 100);
    }

    @Test
    void aBackupThatIsSuspendedAcrossAForgetAndAPruneCommitsWhole() throws Exception {
        writeRandom("stream", 40 << 20);
        byte[] bytes = Files.readAllBytes(data.resolve("stream"));
        String earlier = Cli.runWithInput(environment, Arrays.copyOf(bytes, 5 << 20), "backup", "--stdin", "--json")
                .json()
                .get("id")
                .asText();

        Process backup = start(List.of(), "backup", "--stdin");
        backup.getOutputStream().write(bytes);
        backup.getOutputStream().flush();
        suspendBetweenTransactions(backup);
        kerf("forget", earlier).succeeded();
        assertThat(kerf("prune").succeeded().err()).contains("A backup is running");
        Shell.run(home, "kill -CONT $1", backup.pid());
        finish(backup).succeeded();

        kerf("prune").succeeded();
        kerf("restore", "latest", "--target", home.resolve("out")).succeeded();
        assertThat(Files.mismatch(home.resolve("out/stdin"), data.resolve("stream")))
                .isEqualTo(-1);
    }

    @Test
    void aFullDiskFailsTheBackupClearlyAndPruneStillFreesIt() throws IOException {
        Needs.root();
        Shell.run(home, "mkdir small && mount -t tmpfs -o size=12m test small");
        try {
            useRepository(home.resolve("small/repository"));
            for (int i = 0; i < 40; i++) {
                writeRandom("file" + i, 140_000);
            }
            String first = backup();
            Shell.run(data, "rm file*[13579]");
            String kept = backup();
            writeRandom("too-much", 20 << 20);
            kerf("backup", data).failed(1, "No space left on device");
            Files.delete(data.resolve("too-much"));
            kerf("prune").succeeded();

            Shell.run(home, "cat /dev/zero > small/filler 2>/dev/null || true");
            kerf("restore", kept, "--target", home.resolve("small/out")).failed(1, "No space left on device");
            kerf("forget", first).succeeded();
            Shell.run(home, "cat /dev/zero >> small/filler 2>/dev/null || true");
            var report = kerf("prune", "--json").succeeded().json();
            assertThat(report.get("freedBytes").asLong()).isGreaterThan(2_500_000);
            assertThat(report.get("deadBytes").asLong())
                    .isLessThan(report.get("storedBytes").asLong() / 20);
            assertRestores(kept);
        } finally {
            Shell.run(home, "umount small");
        }
    }

    @Test
    void withoutPrivilegesUnreadableEntriesAreRecordedAndReadOnlyOnesRestore() throws Exception {
        Needs.root();
        Needs.program("setpriv");
        Needs.program("setfattr");
        Shell.run(data, """
                mkdir -p read-only/inner closed; echo x > read-only/inner/file; echo x > secret; touch closed/file
                setfattr -n user.note -v kept read-only/inner/file
                chmod 444 read-only/inner/file; chmod 555 read-only/inner read-only; chmod 000 secret closed""");
        Cli.Run backup = finish(start(UNPRIVILEGED, "backup", data));
        assertThat(backup.status()).isEqualTo(3);
        assertThat(backup.err())
                .contains("closed: Permission denied", "secret: Permission denied")
                .hasLineCount(2);
        assertThat(kerf("ls", "-l", "latest").out()).contains("secret  [not saved in full: Permission denied]");

        // The repository is read-only too, and a writer died in the middle of a transaction.
        Needs.program("python3");
        Shell.run(repository, """
                python3 -c 'import os, sqlite3
                db = sqlite3.connect("catalog.db"); db.execute("PRAGMA cache_size = 1")
                db.execute("DELETE FROM roots"); db.executemany("INSERT INTO edges VALUES (?, 1)", [(-i,) for i in range(50000)])
                os._exit(0)'
                test -s catalog.db-journal; chmod -R a-w .""");
        Path target = home.resolve("target");
        finish(start(UNPRIVILEGED, "restore", "latest", "--target", target)).succeeded();
        assertThat(Shell.manifest(Path.of(target + "" + data, "read-only")))
                .isEqualTo(Shell.manifest(data.resolve("read-only")));
    }

    @Test
    void argumentsKeepTheirBytesUnderAnyLocale() throws Exception {
        Shell.run(data, "echo content > $'caf\\xc3\\xa9 \\xff'");

        environment.put("LC_ALL", "C");
        List<String> appendName = List.of("bash", "-c", "cd data; exec \"$@\" caf*", "bash");
        finish(start(appendName, "backup")).succeeded();
        assertThat(finish(start(appendName, "cat", "latest")).succeeded().out()).isEqualTo("content\n");
    }

    @Test
    void aCommandsOutputIsSavedWithoutTheGreetingsOfARemoteLogin() throws Exception {
        Files.writeString(home.resolve(".bashrc"), "echo welcome");
        List<String> overSsh = List.of("env", "SSH_CLIENT=127.0.0.1 1 22", "SHLVL=0", "HOME=" + home);
        finish(start(overSsh, "backup", "--command", "echo dump")).succeeded();
        assertThat(kerf("cat", "latest", "stdin").out()).isEqualTo("dump\n");
    }

    @Test
    void oneCommandInTwoFoldersIsTwoSeries() throws Exception {
        for (String folder : List.of(".", "data")) {
            finish(start(List.of("env", "-C", folder), "backup", "--command", "ls"))
                    .succeeded();
        }
        assertThat(kerf("forget", "--keep-last", "1").out()).contains("Forgot 0");
    }

    private Process start(List<String> wrapper, Object... arguments) throws IOException {
        var command = new ArrayList<>(wrapper);
        command.addAll(Cli.command(arguments));
        var builder = new ProcessBuilder(command).directory(home.toFile());
        builder.environment().keySet().removeIf(name -> name.startsWith("XDG_") || name.startsWith("KERF_"));
        builder.environment().putAll(environment);
        builder.environment()
                .put(
                        "KERF_PASSWORD_FILE",
                        Files.writeString(home.resolve("password"), PASSWORD).toString());
        started.add(builder.start());
        return started.getLast();
    }

    private static Cli.Run finish(Process process) throws IOException, InterruptedException {
        process.getOutputStream().close();
        String out = new String(process.getInputStream().readAllBytes(), UTF_8);
        return new Cli.Run(
                process.waitFor(), out, new String(process.getErrorStream().readAllBytes(), UTF_8));
    }

    /** Waits until the process has begun this many new packs, or has ended. */
    private void awaitChangeOfPacks(Process process, int count) throws InterruptedException {
        Set<String> before = Set.of(packNames());
        while (process.isAlive()
                && Arrays.stream(packNames())
                                .filter(name -> !before.contains(name))
                                .count()
                        < count) {
            Thread.sleep(1);
        }
    }

    private String[] packNames() {
        return Objects.requireNonNullElse(repository.resolve("packs").toFile().list(), new String[0]);
    }

    /** Stopped within one, it would keep the catalog locked, and others waiting. */
    private void suspendBetweenTransactions(Process process) {
        Shell.run(repository, """
                while kill -STOP $1 && sleep 0.3 && grep -q " $1 .*:$(stat -c %i catalog.db) " /proc/locks; do
                  kill -CONT $1 && sleep 0.3
                done
                """, process.pid());
    }
}
