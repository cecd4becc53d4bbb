package io.kerf.keys.attest;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.bouncycastle.util.Arrays.concatenate;

import io.kerf.keys.Secret;
import io.kerf.keys.attest.dcap.AttestationException;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;

class ProverTest extends EnclaveFixture {
    private static final List<byte[]> OBJECTS = List.of("abc".getBytes(US_ASCII), new byte[0]);

    private final Secret serversSecret = Secret.random();
    private ProverVerifier server = new ProverVerifier(policy, serversSecret, clock);

    @Test
    void provesTheIdsOfWhatItHashed() throws IOException {
        assertThatThrownBy(() -> prove(open(), "ann")).hasMessageContaining("no current attestation");

        assertThat(prove(attest(open()), "ann").ids())
                .map(HexFormat.of()::formatHex)
                .containsExactly(
                        "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad",
                        "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855");
    }

    @Test
    void refusesAlteredProofs() throws IOException {
        ProverEnclave prover = attest(open());
        List<UnaryOperator<Proof>> changes = List.of(
                p -> new Proof(p.attestedAt(), List.of(p.ids().getFirst(), new byte[32]), p.mac()),
                p -> new Proof(p.attestedAt(), p.ids().subList(0, 1), p.mac()),
                p -> new Proof(p.attestedAt(), p.ids().reversed(), p.mac()),
                p -> new Proof(
                        p.attestedAt(),
                        List.of(concatenate(p.ids().get(0), p.ids().get(1))),
                        p.mac()),
                p -> new Proof(p.attestedAt() - 1, p.ids(), p.mac()),
                p -> new Proof(Long.MAX_VALUE, p.ids(), p.mac()),
                p -> new Proof(p.attestedAt(), p.ids(), new byte[0]));
        for (UnaryOperator<Proof> change : changes) {
            var challenge = new Challenge(clock);
            Proof altered = change.apply(prover.prove(challenge.nonce(), OBJECTS));
            assertThatThrownBy(() -> server.check("ann", challenge, altered)).isInstanceOf(AttestationException.class);
        }
        assertThatThrownBy(() -> prover.prove(new byte[32], Collections.nCopies(Proof.MAX_IDS + 1, new byte[0])))
                .hasMessageContaining("at most 65536");
    }

    @Test
    void aProofServesOneUserOnce() throws IOException {
        ProverEnclave prover = attest(open());
        var challenge = new Challenge(clock);
        Proof proof = prover.prove(challenge.nonce(), OBJECTS);
        server.check("ann", challenge, proof);

        assertThatThrownBy(() -> server.check("ann", challenge, proof)).hasMessageContaining("already answered");
        assertThatThrownBy(() -> server.check("ann", new Challenge(clock), proof))
                .hasMessageContaining("not from");
        assertThatThrownBy(() -> prove(prover, "bob")).hasMessageContaining("not from");
        assertThatThrownBy(() -> attest(ProverEnclave.open(device.platform(), state, "bob", clock)))
                .hasMessageContaining("another key, challenge or purpose");
    }

    @Test
    void bothSidesRestartWithoutAttestingUntilTheIntervalEnds() throws IOException {
        attest(open());
        now = now.plus(INTERVAL).minusSeconds(1);
        server = new ProverVerifier(policy, serversSecret, clock);

        assertThat(prove(open(), "ann").ids()).hasSize(2);
        assertThat(device.quotesIssued()).isOne();

        now = now.plusSeconds(1);
        assertThat(open().lease()).isEmpty();
        assertThat(prove(attest(open()), "ann").ids()).hasSize(2);
    }

    @Test
    void theServersClockDecides() throws IOException {
        Instant stopped = now.minus(Duration.ofDays(400));
        ProverEnclave prover = attest(ProverEnclave.open(device.platform(), state, "ann", () -> stopped));
        assertThat(prove(prover, "ann").ids()).hasSize(2);

        now = now.plus(INTERVAL);

        assertThatThrownBy(() -> prove(prover, "ann")).hasMessageContaining("has run out");
    }

    @Test
    void anotherBuildStartsAfreshAndNeedsItsOwnPolicy() throws IOException {
        ProverEnclave old = attest(open());
        ProverEnclave upgraded = ProverEnclave.open(start(machine, OTHER_CODE).platform(), state, "ann", clock);
        assertThat(upgraded.lease()).isEmpty();
        assertThatThrownBy(() -> attest(upgraded)).hasMessageContaining("not the expected");

        server = new ProverVerifier(
                new Policy(OTHER_CODE, Set.of(), authority.trustedRoot(), INTERVAL), serversSecret, clock);

        assertThat(prove(attest(upgraded), "ann").ids()).hasSize(2);
        assertThatThrownBy(() -> prove(old, "ann")).hasMessageContaining("not from");
    }

    private ProverEnclave open() throws IOException {
        return ProverEnclave.open(device.platform(), state, "ann", clock);
    }

    private ProverEnclave attest(ProverEnclave prover) throws IOException {
        var challenge = new Challenge(clock);
        prover.acceptKey(server.admit("ann", challenge, prover.requestKey(challenge.nonce()), collateral));
        return prover;
    }

    private Proof prove(ProverEnclave prover, String user) throws IOException {
        var challenge = new Challenge(clock);
        Proof proof = prover.prove(challenge.nonce(), OBJECTS);
        server.check(user, challenge, proof);
        return proof;
    }
}
