package io.kerf.cli.server;

import static io.kerf.cli.server.Client.data;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.kerf.backup.Passwords;
import io.kerf.keys.KeyFile;
import io.kerf.keys.Keyring;
import io.kerf.keys.Secret;
import io.kerf.remote.trust.Invite;
import io.kerf.store.local.FolderRepository;
import io.kerf.store.local.StoreConfig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(120)
class ServeTest {
    @TempDir
    static Path folder;

    private static Daemon server;

    @BeforeAll
    static void start() throws IOException {
        server = new Daemon("serve", folder.resolve("new"), "--metrics", "127.0.0.1:0");
    }

    @AfterAll
    static void stop() {
        server.close();
    }

    @Test
    void threeCommandsGetAUserStartedAndAPasswordBringsThemBack() throws IOException {
        assertThat(server.errors()).contains("hosts the key manager too").hasLineCount(1);
        var laptop = new Client(server);
        laptop.run("snapshots").failsWith("this machine is not enrolled");
        assertThat(laptop.run("init", "--invite", server.invite("Ann")).ok()).startsWith("Enrolled as ann");
        laptop.backUp(data(1, 300_000)).ok();

        var replacement = new Client(server);
        String invite = server.invite("ann");
        replacement.environment.put("KERF_PASSWORD", "mistyped");
        replacement.run("init", "--invite", invite).failsWith("wrong password");
        replacement.environment.put("KERF_PASSWORD", Client.PASSWORD);
        replacement.run("init", "--invite", invite).ok();
        assertThat(replacement.restore()).isEqualTo(data(1, 300_000));
    }

    @Test
    void everyBackupCommandWorks() throws IOException {
        Client user = server.enrol("every");
        Path file = Files.writeString(user.home.resolve("note"), "first");
        user.run("backup", file).ok();
        String first = new ObjectMapper()
                .readTree(user.run("snapshots", "--json").ok())
                .get(0)
                .get("id")
                .asText();
        Files.writeString(file, "second one");
        user.run("backup", "--dry-run", file).ok();
        user.run("backup", file).ok();

        assertThat(user.run("ls", "latest").ok()).contains("note");
        assertThat(user.run("cat", first, file).ok()).isEqualTo("first");
        assertThat(user.run("diff", first, "latest").ok()).contains("note");
        assertThat(user.run("stats", "--json").ok()).contains("\"snapshots\":2");
        user.run("forget", "--keep-last", "1").ok();
        assertThat(user.run("prune", "--json").ok()).doesNotContain("\"freedBytes\":0");
        assertThat(user.run("check", "--read-data").ok()).startsWith("No damage found in 1 snapshot");
        assertThat(user.run("repair").ok()).contains("0 mended");

        Path local = user.home.resolve("local");
        new FolderRepository(local)
                .create(
                        StoreConfig.fresh(1 << 20, 0),
                        store -> new Passwords(store.as(1), new KeyFile.Cost(8, 1, 1))
                                .add(Keyring.generate(), Client.PASSWORD))
                .close();
        user.run("copy", "--to", local).ok();
        user.forgetAll();
        user.run("copy", "--repo", local, "--to", server.address.toUrl()).ok();
        user.environment.put("KERF_NEW_PASSWORD", "another");
        user.run("key", "passwd").ok();
        user.environment.put("KERF_PASSWORD", "another");
        assertThat(user.run("cat", "latest", file).ok()).isEqualTo("second one");
    }

    @Test
    void usersOfOneDomainShareStorageUnlessTheyBackUpInPrivate() throws IOException {
        byte[] content = data(2, 2_000_000);
        assertThat(growthFrom(server.enrol("first"), content)).isGreaterThan(2_000_000);
        assertThat(growthFrom(server.enrol("second"), content)).isLessThan(20_000);
        assertThat(growthFrom(server.enrol("secretive"), content, "--private")).isGreaterThan(2_000_000);
        assertThat(growthFrom(server.enrol("outsider", "--domain", "other"), content))
                .isGreaterThan(2_000_000);
    }

    @Test
    void anInviteWorksOnceAndNotForEver() throws Exception {
        String expired = server.invite("late", "--expires", "1ms");
        String used = server.invite("once");
        new Client(server).remote().enrol(Invite.parse(used), _ -> "x", new KeyFile.Cost(8, 1, 1));
        String revoked = server.invite("gone");
        server.user("revoke", "gone").ok();
        Invite real = Invite.parse(server.invite("pinned"));

        var client = new Client(server);
        client.run("init", "--invite", used).failsWith("has been used already");
        client.run("init", "--invite", expired).failsWith("has expired");
        client.run("init", "--invite", revoked).failsWith("has been revoked");
        client.run("init", "--invite", server.invite("km", "--key-manager")).failsWith("is for a keymanager");
        client.run("init", "--invite", new Invite(real.pin(), Secret.random()).toText())
                .failsWith("does not know this invite");
        client.run("init", "--invite", new Invite("0".repeat(64), real.token()).toText())
                .failsWith("not the one that the invite pinned");
        client.run("init", "--invite", "kerf1-12").failsWith("cut short");
        client.run("init").failsWith("needs --invite");
    }

    @Test
    void anotherUsersInviteNeitherReplacesAnEnrolmentNorIsSpent() throws IOException {
        String invite = server.invite("guest");
        server.enrol("host").run("init", "--invite", invite).failsWith("this account is enrolled as host");
        assertThat(new Client(server)
                        .remote()
                        .enrol(Invite.parse(invite), _ -> "x", new KeyFile.Cost(8, 1, 1))
                        .user())
                .isEqualTo("guest");
    }

    @Test
    void theOperatorSeesUsersMetricsAndAnAuditLog() throws IOException {
        server.enrol("seen", "--quota", "5MB").backUp(data(3, 100_000)).ok();

        assertThat(server.user("list").ok()).containsPattern("seen +user +default +10\\d kB +5.00 MB");
        assertThat(server.user("list", "--json").ok()).contains("\"quotaBytes\":5000000", "\"name\":\"seen\"");
        assertThat(server.metric("kerf_received_bytes_total{method=\"kerf.v1.Store/Put\"}"))
                .isGreaterThan(100_000);
        assertThat(server.metric("kerf_keys_total")).isPositive();
        var events = new ArrayList<String>();
        for (String line : server.auditLog().lines().toList()) {
            var entry = new ObjectMapper().readTree(line);
            if (entry.path("user").asText().equals("seen")) {
                events.add(entry.get("event").asText());
            }
        }
        assertThat(events).containsExactly("invite", "enrol", "key-add", "commit");
        for (String secret : List.of("authority.pem", "server-secret.pem", "key-manager-secret.pem", "audit.log")) {
            assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(server.folder.resolve(secret))))
                    .isEqualTo("rw-------");
        }
    }

    @Test
    void theOperatorsMistakesGetOneLine() throws IOException {
        server.user("add", "../x").failsWith("is not a name");
        server.user("revoke", "nobody").failsWith("there is no user nobody");
        server.invite("settled");
        server.user("add", "settled", "--domain", "other").failsWith("cannot change");
        var operator = new Client(server);
        operator.run("user", "list", "--dir", operator.home).failsWith("there is no server in");
        operator.run("keymanager", "--dir", operator.home).failsWith("the first start needs --server");
        operator.run("serve", "--dir", operator.home, "--listen", "7420").failsWith("HOST:PORT");
        Files.writeString(operator.home.resolve("server.toml"), "\npack_size = \"1TiB\"");
        operator.run("serve", "--dir", operator.home).failsWith("server.toml, line 2: pack_size: must be from");
        assertThatThrownBy(() -> new Daemon("serve", folder.resolve("second"), "--listen", server.address.toString()))
                .hasMessage("kerf: cannot listen on " + server.address + ": Address already in use\n");
    }

    @Test
    void localCommandsLoadNoNetworkClasses() throws Exception {
        Path home = Files.createTempDirectory(folder, "local");
        Path file = Files.writeString(home.resolve("file"), "text");
        ProcessBuilder backup = Daemon.java(List.of("-Xlog:class+load"), List.of("backup", file.toString()));
        backup.environment().clear();
        backup.environment().putAll(Map.of("HOME", home.toString(), "KERF_PASSWORD", "x"));
        Process process = backup.redirectErrorStream(true).start();
        List<String> lines = process.inputReader().lines().toList();

        assertThat(process.waitFor()).isZero();
        assertThat(lines).anyMatch(line -> line.contains("] io.kerf.backup.write.Backup "));
        assertThat(lines).noneMatch(line -> line.contains("] io.grpc.") || line.contains("] io.kerf.remote."));
    }

    private static long growthFrom(Client user, byte[] content, String... flags) throws IOException {
        long before = server.packBytes();
        user.backUp(content, flags).ok();
        assertThat(user.restore()).isEqualTo(content);
        return server.packBytes() - before;
    }
}
