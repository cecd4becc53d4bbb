package io.kerf.cli.server;

import static io.kerf.cli.server.Client.data;
import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.cli.Cli;
import io.kerf.keys.KeyFile;
import io.kerf.remote.trust.Invite;
import java.io.IOException;
import java.io.PipedInputStream;
import java.io.PipedOutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(180)
class RecoveryTest {
    private static Daemon server;

    @BeforeAll
    static void start(@TempDir Path folder) throws IOException {
        server = Daemon.server(folder, "pack_size = \"1MiB\"\nepoch_interval = \"1s\"\n", "--skip-shared-uploads");
    }

    @AfterAll
    static void stop() {
        server.close();
    }

    @Test
    void aBackupThatCannotStartOverOutlastsAKillAndACleanRestart() throws Exception {
        Client user = server.enrol("steady");
        byte[] content = data(1, 48 << 20);
        int packsBefore = server.packs().size();
        var input = new PipedInputStream(1 << 20);
        var pipe = new PipedOutputStream(input);
        try (ExecutorService threads = Executors.newCachedThreadPool()) {
            Future<Cli.Run> backup =
                    threads.submit(() -> Cli.runWithInput(user.environment, input, "backup", "--stdin"));
            try (pipe) {
                pipe.write(content, 0, 44 << 20);
                while (server.packs().size() == packsBefore) {
                    Thread.sleep(5);
                }
                server.close();
                server.start();
                assertThat(server.stop()).isZero();
                assertThat(server.auditLog()).endsWith("\"event\":\"stop\"}\n");

                Future<?> restart = threads.submit(() -> {
                    server.start();
                    return true;
                });
                pipe.write(content, 44 << 20, 4 << 20);
                pipe.close();
                restart.get();
            }
            backup.get().ok();
        }
        assertThat(Arrays.equals(user.restore(), content)).isTrue();
        user.run("check", "--read-data").ok();
        assertThat(server.auditLog()).containsPattern("\"epoch\":[2-9],\"cause\":\"timer\"");
    }

    @Test
    void repairRebuildsUsersInvitesQuotasAndOwnershipUnderARunningServer() throws IOException {
        Client kept = server.enrol("kept", "--quota", "1MB", "--append-only");
        Client revoked = server.enrol("revoked");
        kept.backUp(data(2, 600_000)).ok();
        server.user("revoke", "revoked").ok();
        Invite invite = Invite.parse(server.invite("invited"));

        Files.delete(server.folder.resolve("store/catalog.db"));
        server.user("list").failsWith("kerf repair --repo " + server.folder.resolve("store"));
        assertThat(kept.run("repair", "--repo", server.folder.resolve("store")).ok())
                .startsWith("Rebuilt the catalog");

        assertThat(kept.restore()).isEqualTo(data(2, 600_000));
        kept.backUp(data(3, 600_000)).failsWith("quota");
        kept.run("forget", "latest").failsWith("append-only");
        revoked.run("snapshots").failsWith("has been revoked");
        var newcomer = new Client(server);
        newcomer.remote().enrol(invite, _ -> Client.PASSWORD, new KeyFile.Cost(8, 1, 1));
        assertThat(newcomer.run("snapshots", "--json").ok()).isEqualTo("[]");
    }

    @Test
    void damageIsShownOnlyToItsOwnersWhoCanHealIt() throws IOException {
        Client unlucky = server.enrol("unlucky");
        Client bystander = server.enrol("bystander");
        bystander.backUp(data(4, 100_000)).ok();
        List<Path> others = server.packs();
        unlucky.backUp(data(5, 400_000)).ok();
        Path pack = server.packs().stream()
                .filter(one -> !others.contains(one))
                .findFirst()
                .orElseThrow();
        byte[] bytes = Files.readAllBytes(pack);
        bytes[1000] ^= 1;
        Files.write(pack, bytes);

        bystander.run("check", "--read-data").ok();
        unlucky.run("check", "--read-data").failsWith("the repository is damaged");
        assertThat(unlucky.run("repair").ok()).contains("1 set aside");
        unlucky.backUp(data(5, 400_000)).ok();
        unlucky.run("check", "--read-data").ok();
    }
}
