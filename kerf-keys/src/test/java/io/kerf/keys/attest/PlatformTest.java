package io.kerf.keys.attest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.keys.Secret;
import io.kerf.keys.attest.dcap.Quote;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class PlatformTest extends EnclaveFixture {
    @Test
    void saysInOneLineWhatIsMissing() throws IOException {
        assertThatThrownBy(() -> Platform.open(folder.resolve("absent"), Map.of()))
                .hasMessage("attestation needs an SGX enclave, but " + folder.resolve("absent/attestation_type")
                        + " is missing; run this under gramine-sgx on SGX hardware");

        Platform platform = device.platform();
        device.close();
        assertThatThrownBy(() -> platform.quote(new byte[64])).hasMessageContaining("gave no quote");
        Files.write(folder.resolve("device0/quote"), machine.quote(CODE, new byte[] {1}));
        assertThatThrownBy(() -> platform.quote(new byte[64])).hasMessageContaining("other report data");
        Files.write(folder.resolve("device0/keys/_sgx_mrenclave"), new byte[0]);
        assertThatThrownBy(() -> platform.sealingKey("x")).hasMessageContaining("a key of 16 bytes");
        Files.writeString(folder.resolve("device0/attestation_type"), "none");
        assertThatThrownBy(device::platform).hasMessageContaining("'none'; its manifest needs sgx.remote_attestation");
    }

    @Test
    void theEnvironmentCannotRedirectARealEnclave() throws IOException {
        Platform platform = Platform.open(
                folder.resolve("device0"), start(machine, OTHER_CODE).environment());

        assertThat(platform.sealingKey("x")).isEqualTo(device.platform().sealingKey("x"));
    }

    @Test
    void derivesSealingKeysWithHkdf() throws IOException {
        Files.write(folder.resolve("device0/keys/_sgx_mrenclave"), new byte[16]);

        // From Python's hmac module. Another value would lock existing key managers out of their state.
        assertThat(HexFormat.of()
                        .formatHex(device.platform().sealingKey("purpose").toBytes()))
                .isEqualTo("5d6a51ec8f9ebae788a7b11ae2b73110c4a0cb00edf634b386df6c80bc6ef354");
    }

    @Test
    void threadsGetTheirOwnQuotes() throws Exception {
        try (var threads = Executors.newFixedThreadPool(4)) {
            var quotes = threads.invokeAll(IntStream.range(0, 16)
                    .<Callable<byte[]>>mapToObj(i ->
                            () -> device.platform().quote(Arrays.copyOf(new byte[] {(byte) i}, 64)))
                    .toList());
            for (int i = 0; i < quotes.size(); i++) {
                assertThat(Quote.parse(quotes.get(i).get()).report().data()[0]).isEqualTo((byte) i);
            }
        }
    }

    @Test
    void servesAnotherProcess() throws Exception {
        var challenge = new Challenge(clock);
        var child = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin/java").toString(),
                        "-XX:TieredStopAtLevel=1",
                        "-cp",
                        System.getProperty("java.class.path"),
                        Child.class.getName(),
                        state.toString(),
                        HexFormat.of().formatHex(challenge.nonce()))
                .redirectOutput(folder.resolve("out").toFile())
                .redirectError(folder.resolve("err").toFile());
        child.environment().putAll(device.environment());
        assertThat(child.start().waitFor())
                .as(Files.readString(folder.resolve("err")))
                .isZero();

        var restarted = KeyManagerEnclave.open(device.platform(), state, Secret.random(), clock);
        Lease lease = new KeyManagerVerifier(policy, clock)
                .check(
                        challenge,
                        Files.readAllBytes(folder.resolve("out")),
                        collateral,
                        restarted.tlsKey().getPublic());
        assertThat(lease).isEqualTo(new Lease(now, INTERVAL));
    }

    static final class Child {
        public static void main(String[] args) throws IOException {
            var enclave = KeyManagerEnclave.open(
                    Platform.open(System.getenv()), Path.of(args[0]), Secret.random(), InstantSource.system());
            System.out.write(enclave.attest(HexFormat.of().parseHex(args[1])));
            System.out.flush();
        }
    }
}
