package io.kerf.cli.server;

import static io.kerf.cli.server.Client.assertRefused;
import static io.kerf.cli.server.Client.data;
import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.keys.EpochState;
import io.kerf.keys.Oprf;
import io.kerf.keys.Secret;
import io.kerf.remote.client.Enrolment;
import io.kerf.remote.client.RemoteStore;
import io.kerf.remote.protocol.AccountCalls;
import io.kerf.remote.protocol.KeyCalls;
import io.kerf.remote.protocol.Roles;
import io.kerf.remote.protocol.StoreCalls;
import io.kerf.remote.rpc.Codec.Nothing;
import io.kerf.remote.rpc.RefusedException.Reason;
import io.kerf.remote.rpc.RpcClient;
import io.kerf.remote.trust.Authority;
import io.kerf.remote.trust.Identity;
import io.kerf.remote.trust.Pem;
import io.kerf.testing.Needs;
import io.kerf.testing.servers.Processes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A key manager in a process of its own. */
@Timeout(120)
class KeyManagerTest {
    private static Daemon server;
    private static Daemon manager;

    @BeforeAll
    static void start(@TempDir Path folder) throws IOException {
        String address = "127.0.0.1:" + Processes.freePort();
        server = Daemon.server(folder, "strict_domains = [\"Legal\"]", "--key-manager", "kerf://" + address);
        Path own = Files.createDirectory(folder.resolve("manager"));
        Files.writeString(own.resolve("keymanager.toml"), "key_batch = 50\nkey_burst = 200\nkeys_per_second = 100\n");
        manager = new Daemon(
                "keymanager",
                own,
                "--listen",
                address,
                "--metrics",
                "127.0.0.1:0",
                "--server",
                server.address.toUrl(),
                "--invite",
                server.invite("keys", "--key-manager"));
    }

    @AfterAll
    static void stop() {
        server.close();
        manager.close();
    }

    @ParameterizedTest
    @CsvSource({"default, batched", "legal, strict"})
    void membersDeduplicateAcrossEpochs(String domain, String mode) throws IOException {
        if (mode.equals("strict")) {
            needLibsodium();
        }
        byte[] content = data(domain.length(), 1_000_000);
        long served = manager.metric("kerf_keys_total{mode=\"" + mode);
        Client first = server.enrol("a-" + domain, "--domain", domain);
        first.backUp(content).ok();
        long stored = server.packBytes();
        server.user("new-epoch").ok();

        server.enrol("b-" + domain, "--domain", domain).backUp(content).ok();

        assertThat(server.packBytes() - stored).isLessThan(10_000);
        assertThat(manager.metric("kerf_keys_total{mode=\"" + mode)).isGreaterThan(served);
        assertThat(first.restore()).isEqualTo(content);
        assertThat(Enrolment.read(first.remote().enrolmentFile()).isStrict()).isEqualTo(mode.equals("strict"));
    }

    @Test
    void aNewInviteDoesNotUndoStrictModeAndADamagedEnrolmentIsNotReplacedUnasked() throws IOException {
        Client user = server.enrol("careful");
        Enrolment first = user.remote().enrolment();
        Identity ofLostAuthority = Authority.generate().issue(first.identity().subject());
        user.remote().save(new Enrolment(ofLostAuthority, true, first.expectations()));

        user.run("init", "--invite", server.invite("careful")).ok();

        assertThat(user.remote().enrolment().isStrict()).isTrue();
        Files.writeString(user.remote().enrolmentFile(), "mode strict");
        user.run("init", "--invite", server.invite("careful")).failsWith("or remove it to enrol afresh");
    }

    @Test
    void eachServerIsDeniedTheOthersSecret() throws IOException {
        assertThat(server.errors()).isEmpty();
        assertThat(server.folder.resolve("key-manager-secret.pem")).doesNotExist();
        Identity identity = Pem.read(manager.folder.resolve("identity.pem"), Identity::from);
        try (var asManager = new RpcClient(
                        new RpcClient.Target(server.address, Roles.SERVER, identity.pin()), identity, Duration.ZERO);
                RpcClient asUser = server.enrol("curious").calls()) {
            assertRefused(
                    Reason.FORBIDDEN, "of a user", () -> asManager.call(AccountCalls.DOMAIN_SECRET, Nothing.NOTHING));
            assertRefused(Reason.FORBIDDEN, "of a user", () -> asManager.call(StoreCalls.SNAPSHOTS, Nothing.NOTHING));
            assertRefused(
                    Reason.FORBIDDEN, "of a keymanager", () -> asUser.call(AccountCalls.EPOCH_KEY, Nothing.NOTHING));
        }
    }

    @Test
    void aRevokedUserIsLeftBehindInTheOldEpochWhileOthersFollow() throws Exception {
        Client leaver = server.enrol("leaver");
        try (RemoteStore staying = server.enrol("stayer").store();
                RemoteStore leaving = leaver.store();
                RpcClient calls = leaver.calls(manager, Roles.KEY_MANAGER)) {
            List<byte[]> answers = leaving.keySource().answer(values(1));
            EpochState old = leaving.terms().epoch();
            Secret pass = KeyCalls.pass(old.key(), leaver.identity().certificate());

            server.user("revoke", "leaver").ok();
            // The key manager trusts what it knows for half a second.
            Thread.sleep(600);

            assertRefused(
                    Reason.OUTDATED,
                    "is in epoch",
                    () -> calls.call(KeyCalls.DERIVE, new KeyCalls.Request(old.epoch(), pass, values(1))));
            assertRefused(
                    Reason.FORBIDDEN,
                    "current epoch's key",
                    () -> calls.call(KeyCalls.DERIVE, new KeyCalls.Request(old.epoch() + 1, pass, values(1))));
            assertRefused(
                    Reason.FORBIDDEN,
                    "has been revoked",
                    () -> leaving.keySource().answer(values(1)));
            assertThat(staying.keySource().answer(values(1))).containsExactlyElementsOf(answers);
        }
    }

    @Test
    void theRateLimitIsPerUserAndClientsWaitForIt() throws IOException {
        Client user = server.enrol("eager");
        try (RemoteStore store = user.store();
                RemoteStore other = server.enrol("calm").store();
                RpcClient calls = user.calls(manager, Roles.KEY_MANAGER)) {
            store.keySource().answer(values(1));
            EpochState epoch = store.terms().epoch();
            Secret pass = KeyCalls.pass(epoch.key(), user.identity().certificate());
            var oversized = new KeyCalls.Request(epoch.epoch(), pass, values(51));
            assertRefused(Reason.TOO_LARGE, "limit of 50", () -> calls.call(KeyCalls.DERIVE, oversized));
            assertRefused(Reason.BUSY, "limit of 100 keys a second", () -> {
                while (true) {
                    calls.call(KeyCalls.DERIVE, new KeyCalls.Request(epoch.epoch(), pass, values(50)));
                }
            });

            long refusals = manager.metric("kerf_calls_total{method=\"kerf.v1.Keys/Derive\",outcome=\"busy\"");
            List<byte[]> answers = other.keySource().answer(values(60));
            assertThat(manager.metric("kerf_calls_total{method=\"kerf.v1.Keys/Derive\",outcome=\"busy\""))
                    .isEqualTo(refusals);
            assertThat(store.keySource().answer(values(60))).containsExactlyElementsOf(answers);
        }
    }

    @Test
    void restoresAndPrivateBackupsNeedNoKeyManagerAndItsKeysOutlastARestart() throws IOException {
        Client user = server.enrol("patient");
        user.backUp(data(20, 500_000)).ok();
        assertThat(manager.stop()).isZero();
        try {
            assertThat(user.restore()).isEqualTo(data(20, 500_000));
            user.environment.put("KERF_RETRY_FOR", "0s");
            user.backUp(data(21, 1000)).failsWith("cannot reach the keymanager at " + manager.address);
            user.backUp(data(21, 1000), "--private").ok();
        } finally {
            manager.start();
        }
        long stored = server.packBytes();
        server.enrol("follower").backUp(data(20, 500_000)).ok();
        assertThat(server.packBytes() - stored).isLessThan(10_000);
    }

    private static List<byte[]> values(int count) {
        return IntStream.range(0, count).mapToObj(i -> data(i, 32)).toList();
    }

    private static void needLibsodium() {
        try {
            var _ = new Oprf();
        } catch (IOException absent) {
            Needs.that(false, "needs libsodium");
        }
    }
}
