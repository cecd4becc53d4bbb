package io.kerf.cli.server;

import static io.kerf.cli.server.Client.assertRefused;
import static io.kerf.cli.server.Client.data;
import static io.kerf.cli.server.Client.object;
import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.cli.Cli;
import io.kerf.keys.attest.Proof;
import io.kerf.keys.attest.ProverEnclave;
import io.kerf.keys.attest.dcap.Measurement;
import io.kerf.keys.attest.standin.StandInAuthority;
import io.kerf.keys.attest.standin.StandInDevice;
import io.kerf.keys.attest.standin.StandInMachine;
import io.kerf.remote.protocol.AttestationCalls;
import io.kerf.remote.protocol.StoreCalls;
import io.kerf.remote.protocol.StoreCalls.InSession;
import io.kerf.remote.rpc.Codec.Nothing;
import io.kerf.remote.rpc.RefusedException.Reason;
import io.kerf.remote.rpc.RpcClient;
import io.kerf.store.Fetched;
import io.kerf.store.StoredObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A storage server that trusts provers, and clients that start theirs as processes on the stand-in for SGX. */
@Timeout(180)
class AttestedProverTest {
    private static final Measurement CODE = StandInMachine.measurementOf("prover");
    private static final StandInAuthority INTEL = StandInAuthority.sgx(Instant.now());

    private static Daemon server;
    private static StoredObject child;
    private static StoredObject parent;

    @TempDir
    Path state;

    @BeforeAll
    static void start(@TempDir Path folder) throws IOException {
        Path root = INTEL.writeRoot(folder.resolve("root.pem"));
        server = Daemon.server(
                folder, "", "--prover-measurement=" + CODE, "--attestation-root=" + root, "--metrics=127.0.0.1:0");
        child = object(1);
        parent = object(2, child.id());
        server.enrol("owner").commit(child, parent);
    }

    @AfterAll
    static void stop() {
        server.close();
    }

    @Test
    void aSecondUserSendsAlmostNothingAndAttestsOnceUntilTheServerStopsHonouringTheKey() throws IOException {
        Client first = server.enrol("first");
        Client second = server.enrol("second");
        first.backUp(data(3, 3_000_000)).ok();
        try (StandInDevice device = INTEL.newMachine().device(state.resolve("device"), CODE)) {
            second.run("attest", "configure", "--prover", command(device.environment()))
                    .ok();
            long before = server.metric("kerf_received_bytes_total");

            second.backUp(data(3, 3_000_000)).ok();

            assertThat(server.metric("kerf_received_bytes_total") - before).isLessThan(30_000);
            assertThat(device.quotesIssued())
                    .as("the second start unsealed its key")
                    .isOne();
            first.forgetAll();
            first.run("prune").ok();
            assertThat(second.restore()).isEqualTo(data(3, 3_000_000));

            server.close();
            Files.writeString(
                    server.folder.resolve("server.toml"),
                    "attestation_accept = ['SWHardeningNeeded']\n",
                    StandardOpenOption.APPEND);
            server.start();
            second.backUp(data(4, 100_000)).ok();
            assertThat(device.quotesIssued()).isEqualTo(2);
            assertThat(second.restore()).isEqualTo(data(4, 100_000));
        }
    }

    @Test
    void otherCodeAndMissingHardwareAreNamedInOneLine() throws IOException {
        Client client = server.enrol("unfit");
        try (StandInDevice device =
                INTEL.newMachine().device(state.resolve("device"), StandInMachine.measurementOf("other"))) {
            client.run("attest", "configure", "--prover", command(device.environment()))
                    .failsWith("not the expected " + CODE);
        }
        client.run("attest", "configure", "--prover", command(Map.of())).failsWith("attestation needs an SGX enclave");

        assertThat(client.remote().enrolment().expectations().prover()).isEmpty();
    }

    @Test
    void theProverInheritsNoPassword() throws IOException {
        Path seen = state.resolve("environment");
        String prover = "env | grep ^KERF_ >'" + seen + "'";
        var configure = new ProcessBuilder(Cli.command("attest", "configure", "--prover", prover))
                .redirectErrorStream(true)
                .redirectOutput(ProcessBuilder.Redirect.DISCARD);
        configure.environment().remove("XDG_CONFIG_HOME");
        configure.environment().putAll(server.enrol("wary").environment);
        configure.environment().put("KERF_TO_PASSWORD", "another horse");

        configure.start().onExit().join();

        assertThat(Files.readString(seen)).contains("KERF_REPO=").doesNotContain("PASSWORD=");
    }

    @Test
    void onlyAFreshProofOfThisUsersProverCountsAndItNeedsNoPack() throws IOException {
        try (StandInDevice device = INTEL.newMachine().device(state.resolve("device"), CODE);
                RpcClient honest = server.enrol("honest").calls();
                RpcClient other = server.enrol("other").calls()) {
            ProverEnclave prover = attested(device, honest, "honest");
            Proof ofAbsent = prove(prover, honest, object(9));
            var swapped = new Proof(ofAbsent.attestedAt(), List.of(child.id().toBytes()), ofAbsent.mac());
            assertRefused(Reason.OUTDATED, "not from this user's attested prover", () -> vouch(honest, swapped));
            assertRefused(
                    Reason.OUTDATED,
                    "not from this user's attested prover",
                    () -> vouch(other, prove(prover, other, child)));
            assertThat(vouch(honest, prove(prover, honest, parent, object(9)))).containsExactly(false, false);
            assertThat(honest.call(StoreCalls.READ, List.of(child.id(), parent.id())))
                    .allMatch(Fetched.Failed.class::isInstance);

            Proof proof = prove(prover, honest, child, parent);
            Path packs = server.folder.resolve("store/packs");
            Path away = Files.move(packs, packs.resolveSibling("away"));
            try {
                assertThat(vouch(honest, proof)).containsExactly(true, true);
            } finally {
                Files.move(away, packs);
            }

            assertRefused(Reason.OUTDATED, "not from this user's attested prover", () -> vouch(honest, proof));
            assertThat(honest.call(StoreCalls.READ, List.of(child.id(), parent.id())))
                    .allMatch(Fetched.Found.class::isInstance);
        }
    }

    @Test
    void vouchedObjectsCountAgainstTheQuota() throws IOException {
        try (StandInDevice device = INTEL.newMachine().device(state.resolve("device"), CODE);
                RpcClient poor = server.enrol("poor", "--quota", "1500").calls()) {
            Proof proof = prove(attested(device, poor, "poor"), poor, child, parent);

            assertRefused(Reason.OVER_QUOTA, "quota", () -> vouch(poor, proof));
        }
    }

    private ProverEnclave attested(StandInDevice device, RpcClient calls, String user) throws IOException {
        INTEL.writeCollateral(state.resolve("collateral.json"));
        var prover = ProverEnclave.open(device.platform(), state.resolve("sealed"), user, InstantSource.system());
        prover.acceptKey(calls.call(
                AttestationCalls.ADMIT_PROVER, AttestationCalls.Evidence.of(prover.requestKey(nonce(calls)), state)));
        return prover;
    }

    private static Proof prove(ProverEnclave prover, RpcClient calls, StoredObject... objects) throws IOException {
        return prover.prove(
                nonce(calls), Stream.of(objects).map(StoredObject::bytes).toList());
    }

    private static byte[] nonce(RpcClient calls) throws IOException {
        return calls.call(AttestationCalls.CHALLENGE, Nothing.NOTHING).toBytes();
    }

    private static List<Boolean> vouch(RpcClient calls, Proof proof) throws IOException {
        return calls.call(StoreCalls.VOUCH, new InSession<>(1, proof)).granted();
    }

    private String command(Map<String, String> environment) throws IOException {
        INTEL.writeCollateral(state.resolve("collateral.json"));
        Manifest manifest = Manifest.of("prover");
        var words = new ArrayList<>(List.of("env"));
        environment.forEach((name, value) -> words.add(name + "=" + value));
        words.addAll(Daemon.java(manifest.javaOptions(), manifest.arguments(Map.of("/state", state)))
                .command());
        return words.stream()
                .map(word -> "'" + word.replace("'", "'\\''") + "'")
                .collect(Collectors.joining(" "));
    }
}
