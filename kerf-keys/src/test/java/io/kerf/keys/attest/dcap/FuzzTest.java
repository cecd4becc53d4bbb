package io.kerf.keys.attest.dcap;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.kerf.keys.attest.standin.StandInAuthority;
import io.kerf.keys.attest.standin.StandInMachine;
import io.kerf.testing.Needs;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Whatever the input, the outcome is the original's or an AttestationException. Each round is its own seed. */
class FuzzTest {
    private static final int SCALE = Boolean.getBoolean("kerf.exhaustive") ? 25 : 1;
    private static final Instant THEN = Instant.parse("2025-07-01T00:00:00Z");

    private interface Target {
        void accept(byte[] input) throws AttestationException;
    }

    @ParameterizedTest
    @ValueSource(strings = {"sgx", "tdx"})
    void quotesAndCollateral(String kind) throws IOException {
        byte[] bytes = Files.readAllBytes(Needs.shared("data/dcap/" + kind + "_quote.bin"));
        Quote quote = Quote.parse(bytes);
        Collateral collateral = Collateral.read(Needs.shared("data/dcap/" + kind + "_quote_collateral.json"));
        VerifiedQuote original = QuoteVerifier.verify(quote, collateral, TrustedRoot.INTEL, THEN);

        fuzz(bytes, 500, input -> {
            VerifiedQuote verified = QuoteVerifier.verify(Quote.parse(input), collateral, TrustedRoot.INTEL, THEN);
            assertThat(verified).usingRecursiveComparison().isEqualTo(original);
        });
        fuzz(collateral.toJson().getBytes(ISO_8859_1), 100, input -> {
            Collateral parsed = Collateral.parse(new String(input, ISO_8859_1));
            assertThat(QuoteVerifier.verify(quote, parsed, TrustedRoot.INTEL, THEN))
                    .isEqualTo(original);
        });
    }

    /** Below the PEM and hexadecimal layers, which stop most other changes early. */
    @Test
    void certificatesAndRevocationLists() throws Exception {
        Quote quote = Quote.read(Needs.shared("data/dcap/tdx_quote.bin"));
        Collateral collateral = Collateral.read(Needs.shared("data/dcap/tdx_quote_collateral.json"));
        var chain = quote.pckChain;
        var issuer = collateral.platformRevocationsChain;
        var chains = new Chains(TrustedRoot.INTEL, collateral.rootRevocations, THEN);

        for (int link = 0; link < chain.size(); link++) {
            int changed = link;
            fuzz(chain.get(link).getEncoded(), 150, input -> {
                var altered = new ArrayList<>(chain);
                altered.set(changed, Certificates.parse(input, "input"));
                assertThat(chains.platform(altered, issuer, collateral.platformRevocations)
                                .getPublicKey())
                        .isEqualTo(chain.getFirst().getPublicKey());
            });
        }
        fuzz(collateral.platformRevocations.getEncoded(), 200, input -> {
            var list = Certificates.parseRevocationList(input, "input");
            chains.platform(chain, issuer, list);
            assertThat(list.getRevokedCertificates())
                    .isEqualTo(collateral.platformRevocations.getRevokedCertificates());
        });
    }

    /** Behind the signatures, where only Intel could put a fault. */
    @Test
    void signedDocuments() throws IOException {
        var authority = StandInAuthority.tdx(THEN);
        Quote quote = Quote.parse(authority.newMachine(2, 2).quote(StandInMachine.measurementOf("x"), new byte[0]));
        var platform = PlatformCertificate.of(quote.pckChain.getFirst());

        fuzz(
                authority.tcbInfo.toString().getBytes(ISO_8859_1),
                1000,
                input -> TcbRules.ofPlatform(Fields.parse(input, "input"), platform, quote.report()));
        fuzz(
                authority.quotingEnclaveIdentity.toString().getBytes(ISO_8859_1),
                1000,
                input -> TcbRules.ofQuotingEnclave(Fields.parse(input, "input"), quote.quotingEnclave, quote.report()));
    }

    @Test
    void refusesEveryTruncation() {
        byte[] quote = StandInAuthority.tdx(THEN).newMachine().quote(StandInMachine.measurementOf("x"), new byte[0]);
        for (int length = 0; length < quote.length; length++) {
            byte[] start = Arrays.copyOf(quote, length);
            assertThatThrownBy(() -> Quote.parse(start)).hasMessageContaining("cut short");
        }
    }

    @Test
    void refusesHugeAndDeepInput() {
        assertThatThrownBy(() -> Quote.parse(new byte[Quote.MAX_BYTES + 1])).hasMessageContaining("limit");
        assertThatThrownBy(() -> Collateral.parse(" ".repeat(Collateral.MAX_BYTES + 1)))
                .hasMessageContaining("limit");
        assertThatThrownBy(() -> Collateral.parse("[".repeat(500_000))).hasMessageContaining("not valid JSON");
        ObjectNode json = StandInAuthority.sgx(THEN).collateralJson();
        String nested = "3080".repeat(100_000) + "0000".repeat(100_000);
        for (String list :
                List.of(nested, "3083" + HexFormat.of().toHexDigits(400_000).substring(2) + nested)) {
            assertThatThrownBy(() -> Collateral.parse(json.put("pck_crl", list).toString()))
                    .hasMessageContaining("not a revocation list");
        }
    }

    private static void fuzz(byte[] sample, int rounds, Target target) {
        int refused = 0;
        for (int seed = 0; seed < rounds * SCALE; seed++) {
            try {
                target.accept(mutate(sample, new Random(seed * 0x9E3779B97F4A7C15L)));
            } catch (AttestationException expected) {
                assertThat(expected.getMessage()).as("seed %d", seed).isNotBlank();
                refused++;
            } catch (RuntimeException | AssertionError e) {
                throw new AssertionError("seed " + seed, e);
            }
        }
        assertThat(refused).isGreaterThan(rounds * SCALE / 2);
    }

    private static byte[] mutate(byte[] sample, Random random) {
        byte[] bytes = sample.clone();
        for (int edits = 1 + random.nextInt(3); edits > 0; edits--) {
            int at = random.nextInt(bytes.length);
            int from = random.nextInt(bytes.length);
            int length = Math.min(1 + random.nextInt(8), bytes.length - Math.max(at, from));
            switch (random.nextInt(6)) {
                case 0 -> bytes[at] ^= (byte) (1 << random.nextInt(8));
                case 1 -> bytes[at] = (byte) random.nextInt(256);
                case 2 -> Arrays.fill(bytes, at, at + length, new byte[] {0, -1, 127, -128}[random.nextInt(4)]);
                case 3 -> System.arraycopy(bytes, from, bytes, at, length);
                case 4 -> System.arraycopy(bytes, at + length, bytes, at, bytes.length - at - length);
                default -> {
                    bytes = Arrays.copyOf(bytes, bytes.length + length);
                    System.arraycopy(bytes, at, bytes, at + length, bytes.length - at - length);
                }
            }
        }
        return bytes;
    }
}
