package io.kerf.cli.server;

import static io.kerf.cli.server.Client.assertRefused;
import static io.kerf.cli.server.Client.data;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.cli.Cli;
import io.kerf.keys.KeyFile;
import io.kerf.keys.Secret;
import io.kerf.keys.attest.KeyManagerEnclave;
import io.kerf.keys.attest.dcap.Measurement;
import io.kerf.keys.attest.standin.StandInAuthority;
import io.kerf.keys.attest.standin.StandInDevice;
import io.kerf.keys.attest.standin.StandInMachine;
import io.kerf.remote.client.Applicant;
import io.kerf.remote.client.Expectations;
import io.kerf.remote.client.RemoteStore;
import io.kerf.remote.ops.AuditLog;
import io.kerf.remote.ops.Metrics;
import io.kerf.remote.protocol.AttestationCalls;
import io.kerf.remote.protocol.AttestationCalls.Evidence;
import io.kerf.remote.protocol.KeyCalls;
import io.kerf.remote.protocol.Roles;
import io.kerf.remote.rpc.Codec.Nothing;
import io.kerf.remote.rpc.Limits;
import io.kerf.remote.rpc.RefusedException.Reason;
import io.kerf.remote.rpc.Route;
import io.kerf.remote.rpc.RpcClient;
import io.kerf.remote.rpc.RpcServer;
import io.kerf.remote.trust.Authority;
import io.kerf.remote.trust.Certificates;
import io.kerf.remote.trust.Identity;
import io.kerf.remote.trust.Invite;
import io.kerf.remote.trust.Pem;
import io.kerf.remote.trust.PrivateFiles;
import io.kerf.testing.servers.Processes;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A storage server, a key manager on the stand-in for SGX, and their clients. The last test changes the server. */
@Timeout(180)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class AttestedKeyManagerTest {
    private static final Measurement CODE = StandInMachine.measurementOf("key manager");
    private static final Measurement OTHER_CODE = StandInMachine.measurementOf("other");
    private static final StandInAuthority INTEL = StandInAuthority.sgx(Instant.now());
    private static final List<StandInDevice> DEVICES = new ArrayList<>();
    private static final List<byte[]> REQUEST = List.of(data(1, 32));

    private static Path folder;
    private static Path root;
    private static Path share;
    private static String shareId;
    private static Daemon server;
    private static Daemon manager;
    private static StandInDevice device;

    @BeforeAll
    static void start(@TempDir Path temporary) throws IOException {
        folder = temporary;
        root = INTEL.writeRoot(folder.resolve("root.pem"));
        share = folder.resolve("kept-share.pem");
        shareId = run(Map.of(), List.of("attest", "share", share.toString())).ok();
        String address = "127.0.0.1:" + Processes.freePort();
        server = Daemon.server(
                folder,
                "",
                "--key-manager=" + address,
                "--key-manager-measurement=" + CODE,
                "--attestation-root=" + root);
        Path state = newState("keys", address);
        device = device(INTEL.newMachine(), CODE);
        manager = new Daemon(
                "keymanager",
                state,
                device.environment(),
                Manifest.of("keymanager").javaOptions(),
                flags(state));
        assertThat(manager.errors()).contains("the own share is sealed");
        Files.delete(state.resolve("own-share.pem"));
    }

    @AfterAll
    static void stop() throws IOException {
        server.close();
        manager.close();
        for (StandInDevice started : DEVICES) {
            started.close();
        }
    }

    @Test
    void usersWhoHaveCheckedTheQuoteDeduplicate() throws IOException {
        Client pinned = pinnedClient("pinned");
        pinned.backUp(data(2, 500_000)).ok();
        long stored = server.packBytes();
        Client following = server.enrol("following");
        following.run("attest", "configure", "--root", root).ok();
        int quotes = device.quotesIssued();

        following.backUp(data(2, 500_000)).ok();

        assertThat(device.quotesIssued()).isEqualTo(quotes + 1);
        assertThat(server.packBytes() - stored).isLessThan(10_000);
        assertThat(following.restore()).isEqualTo(data(2, 500_000));
        assertThat(server.auditLog()).contains("\"attest\"", CODE.hex());
        try (Stream<Path> files = Files.list(manager.folder)) {
            for (Path file : files.toList()) {
                assertThat(new String(Files.readAllBytes(file), UTF_8)).doesNotContain("PRIVATE KEY", "KERF SECRET");
            }
        }
    }

    @Test
    void aClientTakesNeitherAnotherMeasurementNorARootThatItDidNotName() throws IOException {
        Client client = server.enrol("wary");

        client.backUp(data(3, 1000)).failsWith("Intel's root");
        client.run("attest", "configure", "--root", root, "--key-manager-measurement", OTHER_CODE)
                .failsWith("the measurement is " + CODE + ", not the expected " + OTHER_CODE);

        assertThat(client.remote().enrolment().expectations()).isEqualTo(Expectations.NONE);
        client.backUp(data(3, 1000), "--private").ok();
    }

    @Test
    void theServerReleasesItsShareToNoOtherCodeOrPlatform() throws IOException {
        Path state = newState("refused", "127.0.0.1:0");
        StandInMachine debugged = INTEL.newMachine();
        debugged.enterDebugMode();
        Map<String, StandInDevice> refused = Map.of(
                "not the expected " + CODE,
                device(INTEL.newMachine(), OTHER_CODE),
                "debug mode",
                device(debugged, CODE),
                "status is OutOfDate",
                device(INTEL.newMachine(2, 5), CODE));

        for (Map.Entry<String, StandInDevice> enclave : refused.entrySet()) {
            Files.deleteIfExists(state.resolve("keymanager.sealed"));
            Files.writeString(state.resolve("invite"), server.invite("refused", "--key-manager"));
            assertThat(lastWordsOf(enclave.getValue(), state))
                    .contains("the storage server refuses this key manager", enclave.getKey());
        }
    }

    @Test
    void aKeyManagerOutsideAnEnclaveGetsNeitherEpochNorShare() throws IOException {
        Path state = folder.resolve("plain");
        run(
                        Map.of(),
                        List.of(
                                "keymanager",
                                "--dir=" + state,
                                "--listen=127.0.0.1:0",
                                "--server=" + server.address,
                                "--invite=" + server.invite("plain", "--key-manager")))
                .failsWith("needs a key manager that has attested the measurement " + CODE);

        // Its host relays the challenge to a real enclave, whose quote binds another TLS key than this connection's.
        Identity host = Pem.read(state.resolve("identity.pem"), Identity::from);
        KeyManagerEnclave real = newEnclave();
        try (var calls =
                new RpcClient(new RpcClient.Target(server.address, Roles.SERVER, host.pin()), host, Duration.ZERO)) {
            Secret nonce = calls.call(AttestationCalls.CHALLENGE, Nothing.NOTHING);
            Evidence relayed = Evidence.of(real.requestShare(nonce.toBytes()), manager.folder);
            assertRefused(Reason.FORBIDDEN, "another key", () -> calls.call(AttestationCalls.RELEASE_SHARE, relayed));
            assertRefused(
                    Reason.OUTDATED, "no fresh challenge", () -> calls.call(AttestationCalls.RELEASE_SHARE, relayed));
        }
    }

    @Test
    void saysWhatIsMissingOrNotItsOwn() throws IOException {
        Path state = newState("unready", "127.0.0.1:0");
        StandInDevice enclave = device(INTEL.newMachine(), CODE);

        run(Map.of(), List.of("keymanager", "--dir=" + state, "--attested"))
                .failsWith("attestation needs an SGX enclave");
        Files.delete(state.resolve("collateral.json"));
        assertThat(lastWordsOf(enclave, state)).contains("needs Intel's collateral");
        Files.writeString(
                state.resolve("invite"), Invite.fresh(Authority.generate()).toText());
        assertThat(lastWordsOf(enclave, state)).contains("the invite is from another authority");
        Files.delete(state.resolve("own-share.pem"));
        Files.delete(state.resolve("keymanager.sealed"));
        assertThat(lastWordsOf(enclave, state)).contains("the first start needs the key manager's own share");
        PrivateFiles.createSecretIfAbsent(state.resolve("own-share.pem"));
        assertThat(lastWordsOf(enclave, state)).contains("not this key manager's " + shareId);
    }

    @Test
    void aRestartNeedsNoQuoteAndAnImpostorMeanwhileGetsNoRequest() throws IOException {
        Client client = pinnedClient("patient");
        Identity certified = Applicant.certify(
                Certificates.newKeyPair(),
                Invite.parse(server.invite("impostor", "--key-manager")),
                List.of(server.address),
                Roles.KEY_MANAGER,
                "",
                Duration.ZERO);
        try (RemoteStore running = client.store()) {
            byte[] answer = running.keySource().answer(REQUEST).getFirst();
            assertThat(manager.stop()).isZero();
            var requests = new AtomicInteger();

            try (var _ = impostor(certified, requests)) {
                client.backUp(data(4, 1000)).failsWith("the quote was made for another key");
                assertThatThrownBy(() -> running.keySource().answer(REQUEST))
                        .hasMessageContaining("its key has changed");
                server.user("revoke", "impostor").ok();
                client.backUp(data(4, 1000)).failsWith("its credential has been revoked");
            }
            assertThat(requests).hasValue(0);

            int quotes = device.quotesIssued();
            manager.start(flags(manager.folder));
            assertThat(device.quotesIssued()).isEqualTo(quotes);
            assertThat(answerFor(client)).isEqualTo(answer);
        }
    }

    @Test
    void theKeptShareGivesTheSameKeysUnderAnotherSealingKey() throws IOException {
        Client client = pinnedClient("mover");
        byte[] answer = answerFor(client);
        manager.close();
        device = device(INTEL.newMachine(), CODE);
        byte[] sealed = Files.readAllBytes(manager.folder.resolve("keymanager.sealed"));

        assertThat(lastWordsOf(device, manager.folder))
                .contains("sealed by another build", "put your copy of the own share");
        assertThat(manager.folder.resolve("keymanager.sealed")).hasBinaryContent(sealed);
        Files.copy(share, manager.folder.resolve("own-share.pem"));
        assertThat(lastWordsOf(device, manager.folder)).contains("put a new invite");
        Files.writeString(manager.folder.resolve("invite"), "\uFEFF" + server.invite("keys", "--key-manager") + "\r\n");
        manager.environment.putAll(device.environment());
        manager.start(flags(manager.folder));
        Files.delete(manager.folder.resolve("own-share.pem"));

        assertThat(answerFor(client)).isEqualTo(answer);
    }

    @Test
    @Order(Integer.MAX_VALUE)
    void renewsByItselfAndClientsNeverFallBack() throws Exception {
        Client client = pinnedClient("steady");
        byte[] answer = answerFor(client);
        server.close();
        Files.writeString(
                server.folder.resolve("server.toml"), "attestation_interval = \"2s\"\n", StandardOpenOption.APPEND);
        long before = attestations();
        server.start();
        while (attestations() == before) {
            assertThat(answerFor(client)).isEqualTo(answer);
            Thread.sleep(300);
        }
        for (long asked = attestations(); attestations() < asked + 2; ) {
            Thread.sleep(100);
        }
        assertThat(answerFor(client)).isEqualTo(answer);

        server.close();
        server.start("--key-manager=", "--key-manager-measurement=");
        client.remote().enrol(Invite.parse(server.invite("steady")), _ -> Client.PASSWORD, new KeyFile.Cost(8, 1, 1));
        client.backUp(data(5, 1000)).failsWith("needs an attested key manager, and the server hosts its own");
        while (!manager.errors().contains("cannot renew the attestation")) {
            Thread.sleep(100);
        }
        client.run("attest", "configure", "--key-manager-measurement=none").ok();
        client.backUp(data(5, 1000)).ok();
    }

    /** On the key manager's port, with a good certificate, it passes on the quotes of a real enclave. */
    private static Closeable impostor(Identity identity, AtomicInteger requests) throws IOException {
        KeyManagerEnclave real = newEnclave();
        String collateral = INTEL.collateral().toJson();
        var impostor = new RpcServer(
                new Limits(1 << 20, 8, 8, 1 << 24),
                new Metrics(),
                new AuditLog(folder.resolve("impostor.log"), _ -> {}));
        impostor.start(
                manager.address,
                identity,
                List.of(
                        new Route<>(
                                AttestationCalls.QUOTE,
                                (_, nonce) -> new Evidence(real.attest(nonce.toBytes()), new byte[0], collateral)),
                        new Route<>(KeyCalls.DERIVE, (_, request) -> {
                            requests.incrementAndGet();
                            return request.values();
                        })),
                () -> true);
        return impostor;
    }

    private static KeyManagerEnclave newEnclave() throws IOException {
        Path sealed = Files.createTempDirectory(folder, "enclave").resolve("sealed");
        return KeyManagerEnclave.open(
                device(INTEL.newMachine(), CODE).platform(), sealed, Secret.random(), InstantSource.system());
    }

    private static Client pinnedClient(String name) throws IOException {
        Client client = server.enrol(name);
        assertThat(client.run("attest", "configure", "--root", root, "--key-manager-measurement", CODE)
                        .ok())
                .containsPattern("Attested now +" + CODE);
        return client;
    }

    private static byte[] answerFor(Client client) throws IOException {
        try (RemoteStore store = client.store()) {
            return store.keySource().answer(REQUEST).getFirst();
        }
    }

    private static long attestations() throws IOException {
        return server.auditLog()
                .lines()
                .filter(line -> line.contains("\"attest\""))
                .count();
    }

    private static Path newState(String name, String address) throws IOException {
        Path state = Files.createDirectory(folder.resolve(name));
        Files.writeString(
                state.resolve("keymanager.toml"), "listen = '" + address + "'\nserver = '" + server.address + "'\n");
        Files.writeString(state.resolve("invite"), server.invite(name, "--key-manager"));
        Files.copy(share, state.resolve("own-share.pem"));
        INTEL.writeCollateral(state.resolve("collateral.json"));
        return state;
    }

    private static List<String> arguments(Path state) throws IOException {
        return Manifest.of("keymanager")
                .arguments(Map.of(
                        "/state",
                        state,
                        "/authority.crt",
                        server.folder.resolve("authority.crt"),
                        "{{ share_id }}",
                        shareId));
    }

    /** What follows "keymanager --dir DIR". */
    private static String[] flags(Path state) throws IOException {
        return arguments(state).stream().skip(3).toArray(String[]::new);
    }

    /** Of a start that must fail. */
    private static String lastWordsOf(StandInDevice enclave, Path state) throws IOException {
        Cli.Run ran = run(enclave.environment(), arguments(state));
        assertThat(ran.status()).isOne();
        return ran.err().lines().toList().getLast();
    }

    private static Cli.Run run(Map<String, String> environment, List<String> arguments) {
        return Cli.run(environment, arguments.toArray());
    }

    private static StandInDevice device(StandInMachine machine, Measurement code) throws IOException {
        DEVICES.add(machine.device(folder.resolve("device" + DEVICES.size()), code));
        return DEVICES.getLast();
    }
}
