package io.kerf.cli.server;

import static io.kerf.cli.server.Client.assertRefused;
import static io.kerf.cli.server.Client.data;
import static io.kerf.cli.server.Client.object;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.remote.protocol.StoreCalls;
import io.kerf.remote.protocol.StoreCalls.InSession;
import io.kerf.remote.rpc.Codec;
import io.kerf.remote.rpc.Codec.Nothing;
import io.kerf.remote.rpc.Method;
import io.kerf.remote.rpc.RefusedException.Reason;
import io.kerf.remote.rpc.RpcClient;
import io.kerf.store.Fetched;
import io.kerf.store.MissingObjectsException;
import io.kerf.store.ObjectId;
import io.kerf.store.Store;
import io.kerf.store.StoredObject;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** What users of a server in its default mode cannot do to it or to each other. */
@Timeout(120)
class IsolationTest {
    private static Daemon server;

    @BeforeAll
    static void start(@TempDir Path folder) throws IOException {
        server = Daemon.server(folder, """
                chunker = "kerf:min=4096,avg=16384,max=65536"
                pack_size = "256KiB"
                max_message = "2MiB"
                object_batch = 8
                key_batch = 16
                max_streams_per_user = 24
                """, "--metrics", "127.0.0.1:0");
    }

    @AfterAll
    static void stop() {
        server.close();
    }

    @Test
    void anotherUsersObjectsAndSnapshotsLookAsIfTheyDidNotExist() throws IOException {
        StoredObject secret = object(1);
        try (Store owner = server.enrol("owner").store();
                Store other = server.enrol("other").store();
                Store.Session session = other.begin()) {
            List<Object> whileAbsent = answersAbout(secret.id(), other, session);
            save(owner, secret);

            assertThat(answersAbout(secret.id(), other, session)).isEqualTo(whileAbsent);
            other.prune(Store.Progress.NONE);
            assertThat(other.snapshots()).isEmpty();
            assertThat(other.keyFiles().keySet())
                    .doesNotContainAnyElementsOf(owner.keyFiles().keySet());
            assertThat(owner.snapshots()).containsExactly(secret.id());
            assertThat(owner.read(List.of(secret.id())).getFirst().orThrow().bytes())
                    .isEqualTo(secret.bytes());
        }
    }

    @Test
    void alteredBytesAreAnotherObjectAndMalformedOnesAreNone() throws IOException {
        StoredObject genuine = object(2);
        byte[] altered = genuine.bytes().clone();
        altered[500] ^= 1;
        var putBytes = new Method<>(
                StoreCalls.PUT.name(),
                new Codec<byte[]>((out, it) -> out.number(1).number(1).bytes(it), _ -> null),
                Codec.NUMBER);
        try (RpcClient planter = server.enrol("planter").calls();
                Store victim = server.enrol("victim").store()) {
            planter.call(putBytes, altered);
            assertThat(planter.call(
                            StoreCalls.RETAIN, new InSession<>(1, List.of(genuine.id(), ObjectId.ofContent(altered)))))
                    .containsExactly(false, true);
            assertRefused(Reason.MALFORMED, "not valid", () -> planter.call(putBytes, new byte[] {5, 1}));
            assertRefused(Reason.FORBIDDEN, "takes no proofs", () -> planter.call(StoreCalls.CHALLENGE, 1L));

            save(victim, genuine);
            assertThat(victim.read(List.of(genuine.id())).getFirst().orThrow().bytes())
                    .isEqualTo(genuine.bytes());
        }
    }

    @Test
    void noFigureDependsOnWhatOthersStoreOrAreDoing() throws IOException {
        try (Store first = server.enrol("early").store();
                Store second = server.enrol("later").store();
                Store keeper = server.enrol("keeper").store();
                Store.Session running = keeper.begin()) {
            List<Object> alone = figuresOf(first, object(3), object(4));
            running.put(List.of(object(3), object(4)));

            assertThat(figuresOf(second, object(3), object(4))).isEqualTo(alone);
            running.commit(object(3).id());
        }
    }

    @Test
    void aQuotaCountsSharedDataInFullAndPruneFreesIt() throws IOException {
        server.enrol("rich").backUp(data(5, 600_000)).ok();
        Client user = server.enrol("poor", "--quota", "1MB");
        user.backUp(data(6, 600_000)).ok();

        user.backUp(data(5, 600_000)).failsWith("would exceed your quota of 1.00 MB");
        try (Store store = user.store()) {
            assertThat(store.usedBytes()).isLessThanOrEqualTo(1_000_000);
        }
        assertThat(user.restore()).isEqualTo(data(6, 600_000));
        user.forgetAll();
        user.run("prune").ok();
        user.backUp(data(5, 600_000)).ok();
        server.user("quota", "poor", "none").ok();
        user.backUp(data(7, 1_200_000)).ok();
    }

    @Test
    void anAppendOnlyCredentialDeletesAndOverwritesNothing() throws IOException {
        Client machine = server.enrol("guarded", "--append-only");
        machine.backUp(data(8, 50_000)).ok();

        machine.run("forget", "latest").failsWith("append-only");
        machine.run("prune").failsWith("append-only");
        machine.run("repair").failsWith("append-only");
        try (RpcClient calls = machine.calls()) {
            String key =
                    calls.call(StoreCalls.KEY_FILES, Nothing.NOTHING).getFirst().getKey();
            assertRefused(
                    Reason.FORBIDDEN,
                    "append-only",
                    () -> calls.call(StoreCalls.DELETE_KEY_FILE, new StoreCalls.KeyRemoval(key, "00")));
            for (String name : List.of(key, "00")) {
                assertRefused(
                        Reason.FORBIDDEN,
                        "append-only",
                        () -> calls.call(StoreCalls.PUT_KEY_FILE, new StoreCalls.NewKeyFile(name, new byte[1], false)));
                assertRefused(
                        Reason.FORBIDDEN,
                        "has a key already",
                        () -> calls.call(StoreCalls.PUT_KEY_FILE, new StoreCalls.NewKeyFile(name, new byte[1], true)));
            }
        }
        assertThat(machine.restore()).isEqualTo(data(8, 50_000));
        server.enrol("guarded").run("forget", "latest").ok();
    }

    @Test
    void usersWhoForgetAndPruneBesideEachOtherLoseNothing() throws Exception {
        var rounds = new ArrayList<Callable<Boolean>>();
        for (int i = 0; i < 4; i++) {
            Client user = server.enrol("busy" + i);
            rounds.add(() -> {
                for (int round = 0; round < 3; round++) {
                    user.backUp(data(100 + round, 500_000)).ok();
                    user.run("forget", "--keep-last", "1").ok();
                    user.run("prune").ok();
                    assertThat(user.restore()).isEqualTo(data(100 + round, 500_000));
                }
                return user.run("check", "--read-data").status() == 0;
            });
        }
        try (ExecutorService threads = Executors.newCachedThreadPool()) {
            for (Future<Boolean> sound : threads.invokeAll(rounds)) {
                assertThat(sound.get()).isTrue();
            }
        }
    }

    @Test
    void revocationEndsOpenConnectionsAndANewInviteDoesNotReviveThem() throws IOException {
        Client machine = server.enrol("leaver");
        machine.backUp(data(9, 10_000)).ok();
        try (Store store = machine.store()) {
            server.user("revoke", "leaver").ok();
            assertRefused(Reason.FORBIDDEN, "has been revoked", store::snapshots);
        }
        assertThat(server.enrol("leaver").restore()).isEqualTo(data(9, 10_000));
        machine.run("snapshots").failsWith("has been revoked");
        assertThat(server.auditLog()).containsPattern("\"refused\",\"caller\":\"user leaver\".*revoked");
    }

    @Test
    void requestsBeyondTheLimitsAreRefusedAndClientsStayWithinThem() throws IOException {
        Client user = server.enrol("greedy");
        var large = new ArrayList<StoredObject>();
        for (int i = 0; i < 9; i++) {
            large.add(StoredObject.of(List.of(), data(200 + i, 300_000)));
        }
        List<ObjectId> ids = large.stream().map(StoredObject::id).toList();
        try (RpcClient calls = user.calls();
                Store store = user.store();
                Store.Session session = store.begin()) {
            assertRefused(
                    Reason.TOO_LARGE,
                    "beyond the limit of 2097152",
                    () -> calls.call(StoreCalls.PUT, new InSession<>(1, large)));
            assertRefused(
                    Reason.TOO_LARGE, "a batch of 9 is beyond the limit of 8", () -> calls.call(StoreCalls.READ, ids));
            session.put(large);
            assertThat(calls.call(StoreCalls.READ, ids.subList(0, 8))).hasSize(6);
            assertThat(store.read(ids)).hasSize(9).allMatch(Fetched.Found.class::isInstance);
        }
    }

    @Test
    void sessionsAreLimitedAndEndWithTheirConnection() throws Exception {
        try (RpcClient calls = server.enrol("hoarder").calls()) {
            for (long session = 0; session < 24; session++) {
                calls.call(StoreCalls.RETAIN, new InSession<>(session, List.of()));
            }
            assertRefused(
                    Reason.BUSY,
                    "limit of 24 backups",
                    () -> calls.call(StoreCalls.RETAIN, new InSession<>(99, List.of())));
            assertThat(server.metric("kerf_sessions")).isGreaterThanOrEqualTo(24);
        }
        while (server.metric("kerf_sessions") > 0) {
            Thread.sleep(10);
        }
    }

    @Test
    void clientsTakeChunkAndPackSizesFromTheServer() throws IOException {
        Client user = server.enrol("obedient");
        int packs = server.packs().size();
        user.backUp(data(10, 1_000_000)).ok();
        assertThat(user.run("stats", "--json").ok()).containsPattern("\"chunks\":[3-9]\\d,");
        assertThat(server.packs().size()).isGreaterThan(packs + 3);

        Client secretive = server.enrol("secretive");
        secretive.backUp(data(10, 1_000_000), "--private").ok();
        assertThat(secretive.run("stats", "--json").ok()).containsPattern("\"chunks\":1?\\d,");
    }

    private static List<Object> answersAbout(ObjectId id, Store store, Store.Session session) throws IOException {
        store.forget(List.of(id));
        var answers = new ArrayList<Object>(List.of(store.read(List.of(id)), session.retain(List.of(id))));
        assertThatThrownBy(() -> session.commit(id))
                .isInstanceOfSatisfying(MissingObjectsException.class, e -> answers.add(e.getMessage()));
        assertThatThrownBy(() -> session.put(List.of(object(99, id))))
                .isInstanceOfSatisfying(MissingObjectsException.class, e -> answers.add(e.getMessage()));
        return answers;
    }

    private static List<Object> figuresOf(Store store, StoredObject one, StoredObject two) throws IOException {
        var figures = new ArrayList<Object>(List.of(save(store, one), save(store, two), store.usedBytes()));
        figures.addAll(List.of(store.check(1, Store.Progress.NONE), store.repair(Store.Progress.NONE)));
        store.forget(List.of(one.id(), two.id()));
        figures.add(store.prune(Store.Progress.NONE));
        assertThat(store.usedBytes()).isZero();
        return figures;
    }

    private static long save(Store store, StoredObject root) throws IOException {
        try (Store.Session session = store.begin()) {
            long newBytes = session.put(List.of(root));
            session.commit(root.id());
            return newBytes;
        }
    }
}
