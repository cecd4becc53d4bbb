package io.kerf.cli.server;

import static io.kerf.cli.server.Client.assertRefused;
import static io.kerf.cli.server.Client.data;
import static io.kerf.cli.server.Client.object;
import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.keys.OwnershipProof;
import io.kerf.keys.Secret;
import io.kerf.remote.protocol.StoreCalls;
import io.kerf.remote.protocol.StoreCalls.InSession;
import io.kerf.remote.protocol.StoreCalls.Proof;
import io.kerf.remote.protocol.StoreCalls.Proofs;
import io.kerf.remote.rpc.RefusedException.Reason;
import io.kerf.remote.rpc.RpcClient;
import io.kerf.store.Fetched;
import io.kerf.store.Store;
import io.kerf.store.StoredObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(120)
class ProofTest {
    private static Daemon server;
    private static StoredObject child;
    private static StoredObject parent;

    @BeforeAll
    static void start(@TempDir Path folder) throws IOException {
        server = Daemon.server(folder, "", "--skip-shared-uploads", "--metrics", "127.0.0.1:0");
        child = object(1);
        parent = object(2, child.id());
        server.enrol("owner").commit(child, parent);
    }

    @AfterAll
    static void stop() {
        server.close();
    }

    @Test
    void aSecondUserSendsAlmostNothingAndKeepsItWhenTheFirstLetsGo() throws IOException {
        Client first = server.enrol("first");
        Client second = server.enrol("second");
        first.backUp(data(3, 3_000_000)).ok();
        long before = server.metric("kerf_received_bytes_total");

        second.backUp(data(3, 3_000_000)).ok();

        assertThat(server.metric("kerf_received_bytes_total") - before).isLessThan(30_000);
        first.forgetAll();
        first.run("prune").ok();
        assertThat(second.restore()).isEqualTo(data(3, 3_000_000));
    }

    @Test
    void knowingTheHashOrAllButOneByteProvesNothingAndRevealsNothing() throws IOException {
        byte[] nearly = child.bytes().clone();
        nearly[nearly.length - 1] ^= 1;
        try (RpcClient calls = server.enrol("guesser").calls()) {
            for (byte[] known : List.of(child.id().toBytes(), nearly)) {
                Secret challenge = calls.call(StoreCalls.CHALLENGE, 1L);
                var guess = new Proof(child.id(), child.length(), new OwnershipProof(challenge).of(known));
                assertThat(prove(calls, challenge, guess, proofOf(object(77), challenge)))
                        .containsExactly(false, false);
            }
            assertThat(calls.call(StoreCalls.READ, List.of(child.id())).getFirst())
                    .isInstanceOf(Fetched.Failed.class);
        }
    }

    @Test
    void aCopyThatHasRottedToZerosIsNotProvedByZeros() throws IOException {
        StoredObject lost = object(4);
        List<Path> before = server.packs();
        try (Store store = server.enrol("unlucky").store();
                Store.Session session = store.begin()) {
            session.put(List.of(lost));
        }
        Path pack = server.packs().stream()
                .filter(each -> !before.contains(each))
                .findAny()
                .orElseThrow();
        byte[] bytes = Files.readAllBytes(pack);
        Arrays.fill(bytes, bytes.length - lost.length(), bytes.length, (byte) 0);
        Files.write(pack, bytes);

        try (RpcClient calls = server.enrol("lucky").calls()) {
            Secret challenge = calls.call(StoreCalls.CHALLENGE, 1L);
            var guess = new Proof(lost.id(), lost.length(), new OwnershipProof(challenge).of(new byte[lost.length()]));
            assertThat(prove(calls, challenge, guess)).containsExactly(false);
        }
    }

    @Test
    void aReplayedProofFails() throws IOException {
        try (RpcClient honest = server.enrol("honest").calls();
                RpcClient copier = server.enrol("copier").calls()) {
            Secret challenge = honest.call(StoreCalls.CHALLENGE, 1L);
            Proof proof = proofOf(child, challenge);
            Secret own = copier.call(StoreCalls.CHALLENGE, 1L);

            assertRefused(Reason.OUTDATED, "fresh challenge", () -> prove(copier, challenge, proof));
            assertThat(prove(honest, challenge, proof)).containsExactly(true);
            assertRefused(Reason.OUTDATED, "fresh challenge", () -> prove(honest, challenge, proof));
            assertThat(prove(copier, own, proof)).containsExactly(false);
        }
    }

    @Test
    void aProvedParentDoesNotBringItsChildren() throws IOException {
        try (RpcClient calls = server.enrol("climber").calls()) {
            Secret first = calls.call(StoreCalls.CHALLENGE, 1L);
            assertThat(prove(calls, first, proofOf(parent, first))).containsExactly(false);
            Secret second = calls.call(StoreCalls.CHALLENGE, 1L);
            assertThat(prove(calls, second, proofOf(child, second), proofOf(parent, second)))
                    .containsExactly(true, true);
        }
    }

    @Test
    void provedObjectsCountAgainstTheQuota() throws IOException {
        try (Store store = server.enrol("poor", "--quota", "1500").store();
                Store.Session session = store.begin()) {
            assertRefused(Reason.OVER_QUOTA, "quota", () -> session.put(List.of(child, parent)));
            assertThat(store.usedBytes()).isZero();
        }
    }

    private static Proof proofOf(StoredObject object, Secret challenge) {
        return new Proof(object.id(), object.length(), new OwnershipProof(challenge).of(object.bytes()));
    }

    private static List<Boolean> prove(RpcClient calls, Secret challenge, Proof... proofs) throws IOException {
        return calls.call(StoreCalls.PROVE, new InSession<>(1, new Proofs(challenge, List.of(proofs))))
                .granted();
    }
}
