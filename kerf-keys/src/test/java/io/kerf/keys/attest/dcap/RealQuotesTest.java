package io.kerf.keys.attest.dcap;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.kerf.testing.Needs;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Instant;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Quotes from real hardware, under Intel's root. */
class RealQuotesTest {
    private static final Instant THEN = Instant.parse("2025-07-01T00:00:00Z");
    /** Each alteration costs a signature check, so a normal run samples the longer fields. */
    private static final int STRIDE = Boolean.getBoolean("kerf.exhaustive") ? 1 : 61;

    @Test
    void thePinIsTheKeyOfIntelsRoot() throws IOException {
        assertThat(TrustedRoot.read(Needs.shared("data/dcap/intel_sgx_root_ca.der")))
                .isEqualTo(TrustedRoot.INTEL);
    }

    @Test
    void theSgxQuoteNeedsConfigurationAndHardening() throws IOException {
        VerifiedQuote verified = verify(quote("sgx"), collateral("sgx"), THEN);

        assertThat(verified.level())
                .isEqualTo(new TcbLevel(
                        TcbStatus.CONFIGURATION_AND_SW_HARDENING_NEEDED, List.of("INTEL-SA-00289", "INTEL-SA-00615")));
        assertThat(((Report.Enclave) verified.report()).signer())
                .asHexString()
                .isEqualToIgnoringCase("815f42f11cf64430c30bab7816ba596a1da0130c3b028b673133a66cf9a3e0e6");
        assertThat(verified.validUntil()).isEqualTo("2025-07-19T10:01:18Z");
        verified.requireMeasurement(
                new Measurement("33d8736db756ed4997e04ba358d27833188f1932ff7b1d156904d3f560452fbb"));
        verified.requireData("Hello, world!".getBytes(ISO_8859_1));
        verified.requireSafe(Set.of(TcbStatus.CONFIGURATION_AND_SW_HARDENING_NEEDED));
        assertThatThrownBy(() ->
                        verified.requireSafe(Set.of(TcbStatus.SW_HARDENING_NEEDED, TcbStatus.CONFIGURATION_NEEDED)))
                .hasMessageContaining("status is ConfigurationAndSWHardeningNeeded");
    }

    @Test
    void theTdxQuoteIsUpToDate() throws IOException {
        VerifiedQuote verified = verify(quote("tdx"), collateral("tdx"), THEN);

        assertThat(verified.level()).isEqualTo(new TcbLevel(TcbStatus.UP_TO_DATE, List.of()));
        assertThat(verified.fmspc()).isEqualTo("b0c06f000000");
        verified.requireSafe(Set.of());
        String firmware = HexFormat.of().formatHex(quote("tdx"), 184, 232);
        String runtime = HexFormat.of().formatHex(quote("tdx"), 376, 568);
        verified.requireMeasurement(new Measurement(firmware));
        verified.requireMeasurement(new Measurement(firmware + runtime));
        for (String other : List.of(firmware.substring(0, 64), firmware + runtime.replaceFirst("0$", "1"))) {
            assertThatThrownBy(() -> verified.requireMeasurement(new Measurement(other)))
                    .hasMessageContaining("not the expected");
        }
    }

    @ParameterizedTest
    @CsvSource({"sgx, 2025-06-19T10:56:11Z, 2025-07-19T10:01:18Z", "tdx, 2025-06-19T10:32:27Z, 2025-07-19T10:00:35Z"})
    void isValidOnlyWhileAllOfTheCollateralIs(String kind, Instant first, Instant last) throws IOException {
        assertThat(verify(quote(kind), collateral(kind), first).validUntil()).isEqualTo(last);
        assertThat(verify(quote(kind), collateral(kind), last).validUntil()).isEqualTo(last);
        assertThatThrownBy(() -> verify(quote(kind), collateral(kind), first.minusSeconds(1)))
                .hasMessageEndingWith("is not valid before " + first);
        assertThatThrownBy(() -> verify(quote(kind), collateral(kind), last.plusSeconds(1)))
                .hasMessageEndingWith("expired at " + last);
        assertThatThrownBy(() -> verify(quote(kind), collateral(kind), Instant.MAX))
                .hasMessageContaining("expired");
    }

    @Test
    void refusesTheOtherPlatformsCollateral() {
        assertThatThrownBy(() -> verify(quote("sgx"), collateral("tdx"), THEN))
                .hasMessageContaining("another platform");
    }

    @ParameterizedTest
    @ValueSource(strings = {"sgx", "tdx"})
    void refusesEveryAlteredByteBeforeTheCertificates(String kind) throws IOException {
        byte[] quote = quote(kind);
        Collateral collateral = collateral(kind);
        int certificates = new String(quote, ISO_8859_1).indexOf("-----BEGIN");
        for (int i = 0; i < certificates; i++) {
            byte[] altered = flip(quote, i);
            assertThatThrownBy(() -> verify(altered, collateral, THEN), "byte %d", i)
                    .isInstanceOf(AttestationException.class);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"sgx", "tdx"})
    void refusesAlteredCertificates(String kind) throws IOException {
        String quote = new String(quote(kind), ISO_8859_1);
        Collateral collateral = collateral(kind);
        var base64 = Base64.getMimeEncoder(64, new byte[] {'\n'});
        String[] pieces = quote.split("-----(BEGIN|END) CERTIFICATE-----");
        for (int piece : new int[] {1, 3, 5}) {
            String text = pieces[piece].strip();
            byte[] der = Base64.getMimeDecoder().decode(text);
            assertThat(base64.encodeToString(der)).isEqualTo(text);
            int signedEnd = 8 + (((der[6] & 0xFF) << 8) | (der[7] & 0xFF));
            for (int i = 0; i < signedEnd; i += STRIDE) {
                byte[] altered =
                        quote.replace(text, base64.encodeToString(flip(der, i))).getBytes(ISO_8859_1);
                assertThatThrownBy(() -> verify(altered, collateral, THEN), "piece %d, byte %d", piece, i)
                        .isInstanceOf(AttestationException.class);
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"sgx", "tdx"})
    void refusesAlteredCollateral(String kind) throws IOException {
        byte[] quote = quote(kind);
        var json = (ObjectNode) new ObjectMapper().readTree(collateral(kind).toJson());
        for (String field : List.of(
                "tcb_info", "qe_identity", "tcb_info_signature", "qe_identity_signature", "pck_crl", "root_ca_crl")) {
            String text = json.get(field).textValue();
            boolean isHex = !text.startsWith("{");
            byte[] bytes = isHex ? HexFormat.of().parseHex(text) : text.getBytes(ISO_8859_1);
            for (int i = 0; i < bytes.length; i += STRIDE) {
                byte[] altered = flip(bytes, i);
                String changed = json.deepCopy()
                        .put(field, isHex ? HexFormat.of().formatHex(altered) : new String(altered, ISO_8859_1))
                        .toString();
                assertThatThrownBy(() -> verify(quote, Collateral.parse(changed), THEN), "%s, byte %d", field, i)
                        .isInstanceOf(AttestationException.class);
            }
        }
    }

    @Test
    void takesOnlyZerosAsPadding() throws IOException {
        byte[] padded = Arrays.copyOf(quote("sgx"), 8192);
        assertThat(Quote.parse(padded).version()).isEqualTo(3);
        assertThatThrownBy(() -> Quote.parse(flip(padded, 8191))).hasMessageContaining("follows the quote");
    }

    private static byte[] flip(byte[] bytes, int index) {
        byte[] altered = bytes.clone();
        altered[index] ^= (byte) (1 << (index % 8));
        return altered;
    }

    private static VerifiedQuote verify(byte[] quote, Collateral collateral, Instant at) throws AttestationException {
        return QuoteVerifier.verify(Quote.parse(quote), collateral, TrustedRoot.INTEL, at);
    }

    private static byte[] quote(String kind) throws IOException {
        return Files.readAllBytes(Needs.shared("data/dcap/" + kind + "_quote.bin"));
    }

    private static Collateral collateral(String kind) throws IOException {
        return Collateral.read(Needs.shared("data/dcap/" + kind + "_quote_collateral.json"));
    }
}
