package io.kerf.keys.attest;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.keys.Secret;
import io.kerf.keys.attest.dcap.AttestationException;
import io.kerf.keys.attest.dcap.TcbStatus;
import io.kerf.keys.attest.standin.StandInDevice;
import io.kerf.keys.attest.standin.StandInMachine;
import java.io.IOException;
import java.nio.file.Files;
import java.security.PublicKey;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class KeyManagerTest extends EnclaveFixture {
    private final Secret ownShare = Secret.random();
    private final Secret serversShare = Secret.random();
    private KeyManagerVerifier verifier = new KeyManagerVerifier(policy, clock);

    @Test
    void hasASecretOfBothSharesOnlyAfterAttestation() throws IOException {
        KeyManagerEnclave enclave = open();
        assertThat(enclave.lease()).isEmpty();
        assertThatThrownBy(enclave::secret).hasMessageContaining("no current attestation");

        attest(enclave, serversShare);

        assertThat(enclave.secret())
                .isNotIn(ownShare, serversShare)
                .isNotEqualTo(
                        attest(fresh(device, Secret.random()), serversShare).secret())
                .isNotEqualTo(attest(fresh(device, ownShare), Secret.random()).secret())
                .as("the same shares on another machine")
                .isEqualTo(attest(fresh(start(authority.newMachine(), CODE), ownShare), serversShare)
                        .secret());
    }

    @Test
    void aRestartWithinTheIntervalNeedsNoAttestation() throws IOException {
        KeyManagerEnclave first = attest(open(), serversShare);
        Secret secret = first.secret();
        now = now.plus(INTERVAL).minusSeconds(1);

        var restarted = KeyManagerEnclave.open(device.platform(), state, Secret.random(), clock);

        assertThat(restarted.secret()).isEqualTo(secret);
        assertThat(restarted.tlsKey().getPrivate()).isEqualTo(first.tlsKey().getPrivate());
        assertThat(restarted.lease().orElseThrow().renewAt()).isBefore(now);
        assertThat(device.quotesIssued()).isOne();

        now = now.plusSeconds(1);
        assertThatThrownBy(restarted::secret).hasMessageContaining("no current attestation");
        assertThat(open().lease()).isEmpty();
        assertThat(attest(open(), serversShare).secret()).isEqualTo(secret);
        now = now.minusSeconds(1);
        assertThat(open().lease()).as("with the clock set back").isEmpty();
    }

    @Test
    void keepsItsSecretWhenTheServersShareChanges() throws IOException {
        Secret secret = attest(open(), serversShare).secret();

        assertThatThrownBy(() -> attest(open(), Secret.random())).hasMessageContaining("another share than before");
        assertThat(open().secret()).isEqualTo(secret);
    }

    @Test
    void onlyTheSameBuildOnTheSameMachineUnsealsTheState() throws IOException {
        KeyManagerEnclave enclave = attest(open(), serversShare);
        byte[] sealed = Files.readAllBytes(state);
        for (byte[] secret : List.of(
                ownShare.toBytes(),
                serversShare.toBytes(),
                enclave.tlsKey().getPrivate().getEncoded())) {
            assertThat(new String(sealed, ISO_8859_1)).doesNotContain(new String(secret, ISO_8859_1));
        }

        for (StandInDevice other : List.of(start(machine, OTHER_CODE), start(authority.newMachine(), CODE))) {
            assertThatThrownBy(() -> KeyManagerEnclave.open(other.platform(), state, ownShare, clock))
                    .hasMessageContaining("sealed by another build, machine or microcode");
        }
        assertThat(state).hasBinaryContent(sealed);
        for (int length : new int[] {0, 20, sealed.length - 1, sealed.length + 1}) {
            Files.write(state, Arrays.copyOf(sealed, length));
            assertThatThrownBy(this::open).hasMessageContaining("is damaged");
        }
    }

    @Test
    void aClientAcceptsOnlyAFreshQuoteForTheKeyOfItsConnection() throws IOException {
        KeyManagerEnclave enclave = open();
        PublicKey key = enclave.tlsKey().getPublic();
        var challenge = new Challenge(clock);
        byte[] quote = enclave.attest(challenge.nonce());

        assertThat(verifier.check(challenge, quote, collateral, key).end()).isEqualTo(now.plus(INTERVAL));
        assertThatThrownBy(() -> verifier.check(challenge, quote, collateral, key))
                .hasMessageContaining("already answered");
        assertThatThrownBy(() -> verifier.check(new Challenge(clock), quote, collateral, key))
                .hasMessageContaining("another key, challenge or purpose");

        var relayed = new Challenge(clock);
        PublicKey relaysKey = fresh(device, ownShare).tlsKey().getPublic();
        assertThatThrownBy(() -> verifier.check(relayed, enclave.attest(relayed.nonce()), collateral, relaysKey))
                .hasMessageContaining("another key, challenge or purpose");

        var late = new Challenge(clock);
        now = now.plus(Duration.ofMinutes(5));
        assertThatThrownBy(() -> verifier.check(late, enclave.attest(late.nonce()), collateral, key))
                .hasMessageContaining("too late");
        assertThatThrownBy(() -> enclave.attest(new byte[0])).hasMessageContaining("a nonce has 32 bytes");
    }

    @Test
    void clientsAndTheServerRefuseWhatThePolicyDoesNotName() throws IOException {
        assertBothRefuse(start(machine, OTHER_CODE), "the measurement is " + OTHER_CODE);
        StandInMachine debugged = authority.newMachine();
        debugged.enterDebugMode();
        assertBothRefuse(start(debugged, CODE), "debug mode");
        StandInDevice unpatched = start(authority.newMachine(4, 5), CODE);
        assertBothRefuse(unpatched, "SWHardeningNeeded");

        verifier = new KeyManagerVerifier(
                new Policy(CODE, Set.of(TcbStatus.SW_HARDENING_NEEDED), authority.trustedRoot(), INTERVAL), clock);
        assertThat(attest(fresh(unpatched, ownShare), serversShare).lease()).isPresent();

        authority.revokedPlatforms.add(machine.certificate);
        collateral = authority.collateral();
        assertBothRefuse(device, "revoked");
        verifier = new KeyManagerVerifier(Policy.of(CODE), clock);
        assertBothRefuse(device, "Intel's root");
    }

    @Test
    void theShareGoesOnlyToTheExchangeKeyInTheQuote() throws IOException {
        KeyManagerEnclave enclave = open();
        PublicKey key = enclave.tlsKey().getPublic();
        var challenge = new Challenge(clock);
        var swapped = new SecretRequest(enclave.requestShare(challenge.nonce()).quote(), new Exchange().publicKey());
        assertThatThrownBy(() -> verifier.release(serversShare, challenge, swapped, collateral, key))
                .hasMessageContaining("another key, challenge or purpose");

        var again = new Challenge(clock);
        var clientsQuote = new SecretRequest(enclave.attest(again.nonce()), new byte[0]);
        assertThatThrownBy(() -> verifier.release(serversShare, again, clientsQuote, collateral, key))
                .hasMessageContaining("another key, challenge or purpose");
    }

    @Test
    void anAnswerWorksOnceAndOnlyUnaltered() throws IOException {
        KeyManagerEnclave enclave = open();
        byte[] stale = release(enclave, serversShare);
        byte[] answer = release(enclave, serversShare);
        assertThat(new String(answer, ISO_8859_1)).doesNotContain(new String(serversShare.toBytes(), ISO_8859_1));
        for (byte[] wrong :
                List.of(stale, new byte[0], new byte[answer.length], Arrays.copyOf(answer, answer.length - 1))) {
            assertThatThrownBy(() -> enclave.acceptShare(wrong)).isInstanceOf(AttestationException.class);
        }

        enclave.acceptShare(answer);

        assertThatThrownBy(() -> enclave.acceptShare(answer)).hasMessageContaining("did not ask");
    }

    private void assertBothRefuse(StandInDevice other, String reason) throws IOException {
        KeyManagerEnclave enclave = fresh(other, ownShare);
        var challenge = new Challenge(clock);
        byte[] quote = enclave.attest(challenge.nonce());
        assertThatThrownBy(() -> verifier.check(
                        challenge, quote, collateral, enclave.tlsKey().getPublic()))
                .hasMessageContaining(reason);
        assertThatThrownBy(() -> release(enclave, serversShare)).hasMessageContaining(reason);
    }

    private KeyManagerEnclave open() throws IOException {
        return KeyManagerEnclave.open(device.platform(), state, ownShare, clock);
    }

    private KeyManagerEnclave fresh(StandInDevice on, Secret share) throws IOException {
        return KeyManagerEnclave.open(
                on.platform(), Files.createTempDirectory(folder, "").resolve("sealed"), share, clock);
    }

    private byte[] release(KeyManagerEnclave enclave, Secret share) throws IOException {
        var challenge = new Challenge(clock);
        SecretRequest request = enclave.requestShare(challenge.nonce());
        return verifier.release(
                        share, challenge, request, collateral, enclave.tlsKey().getPublic())
                .answer();
    }

    private KeyManagerEnclave attest(KeyManagerEnclave enclave, Secret share) throws IOException {
        enclave.acceptShare(release(enclave, share));
        return enclave;
    }
}
