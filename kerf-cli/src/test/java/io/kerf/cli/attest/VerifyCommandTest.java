package io.kerf.cli.attest;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.kerf.cli.Cli;
import io.kerf.testing.Needs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class VerifyCommandTest {
    private static final String THEN = "--at=2025-07-01T00:00:00Z";
    private static final String STATUS = "ConfigurationAndSWHardeningNeeded";
    private static final String MRENCLAVE = "33d8736db756ed4997e04ba358d27833188f1932ff7b1d156904d3f560452fbb";

    @TempDir
    Path folder;

    @Test
    void acceptsOnlyUpToDateUnlessMoreIsNamed() {
        assertThat(verify("tdx", THEN).status()).isZero();

        Cli.Run refused = verify("sgx", THEN);
        assertRefused(refused, "status is " + STATUS);
        assertThat(refused.out())
                .containsPattern("verdict +refused\nverified +yes")
                .contains("INTEL-SA-00289, INTEL-SA-00615");

        Cli.Run accepted = verify("sgx", THEN, "--accept", "out-of-date", "--accept", STATUS);
        assertThat(accepted.status()).isZero();
        assertThat(accepted.out()).containsPattern("verdict +accepted").contains(MRENCLAVE, STATUS);
        assertThat(accepted.err()).isEmpty();
    }

    @Test
    void printsJsonWhetherItAcceptsOrNot() throws IOException {
        JsonNode accepted = new ObjectMapper()
                .readTree(verify("sgx", THEN, "--accept", STATUS, "--json").out());
        assertThat(accepted.get("accepted").booleanValue()).isTrue();
        assertThat(accepted.get("measurement").textValue()).isEqualTo(MRENCLAVE);
        assertThat(accepted.get("advisories")).hasSize(2);

        JsonNode today = new ObjectMapper().readTree(verify("tdx", "--json").out());
        assertThat(today.get("accepted").booleanValue()).isFalse();
        assertThat(today.get("verified").booleanValue()).isFalse();
        assertThat(today.get("reason").textValue()).contains("expired");
        assertThat(today.has("status")).isFalse();
    }

    @Test
    void checksTheMeasurementAndReportData() {
        String accept = "--accept=" + STATUS;
        String hello = "48656c6c6f2c20776f726c6421";

        assertThat(verify("sgx", THEN, accept, "--measurement", MRENCLAVE, "--report-data", hello)
                        .status())
                .isZero();
        assertRefused(verify("sgx", THEN, accept, "--measurement", "00".repeat(32)), "the measurement is " + MRENCLAVE);
        assertRefused(verify("sgx", THEN, accept, "--report-data", "4865"), "the report data is " + hello);
    }

    @Test
    void aNamedRootReplacesIntels() throws IOException {
        String chain = new ObjectMapper()
                .readTree(collateral("tdx").toFile())
                .get("tcb_info_issuer_chain")
                .textValue();
        int second = chain.lastIndexOf("-----BEGIN");
        Path intel = Files.writeString(
                folder.resolve("intel"), chain.substring(second).replace("\n", "\r\n"), UTF_16LE);
        Path other = Files.writeString(folder.resolve("other"), chain.substring(0, second));

        assertThat(verify("tdx", THEN, "--root=" + intel).status()).isZero();
        assertRefused(verify("tdx", THEN, "--root=" + other), "does not end in the named root");
    }

    @ParameterizedTest
    @CsvSource({
        "2025-07-01",
        "2025-07-01 00:00",
        "2025-07-01t00:00:00.000z",
        "2025-06-30T19:00-05:00",
        "2025-07-01T02:00+02"
    })
    void readsTimesInUtcUnlessTheyHaveAZone(String time) {
        assertThat(verify("tdx", "--at", time).out()).containsPattern("checked at +2025-07-01T00:00:00Z");
    }

    @ParameterizedTest
    @CsvSource({
        "--at=July, is not a time",
        "--at=2025-02-30, is not a time",
        "--accept=Fine, choose from",
        "--accept=Revoked, cannot be accepted",
        "--measurement=, 64 hexadecimal digits",
        "--report-data=xyz, in hexadecimal"
    })
    void explainsWrongUsage(String option, String reason) {
        Cli.Run result = verify("tdx", option);

        assertThat(result.status()).isEqualTo(2);
        assertThat(result.err()).contains(reason).hasLineCount(1);
    }

    @Test
    void readsCollateralAsWindowsSavesIt() throws IOException {
        String text = "\uFEFF" + Files.readString(collateral("tdx")).replace("\n", "\r\n\r\n");
        Path saved = Files.writeString(folder.resolve("saved.json"), text, UTF_16LE);

        assertThat(run(quote("tdx"), saved, THEN)).isEqualTo(verify("tdx", THEN));
    }

    @Test
    void explainsWrongFiles() throws IOException {
        assertRefused(run(collateral("sgx"), quote("sgx")), "not a binary DCAP quote");
        assertRefused(run(folder, collateral("sgx")), "is a folder");
        assertRefused(run(quote("sgx"), folder.resolve("absent")), "absent: No such file");
        assertRefused(run(quote("sgx"), Files.writeString(folder.resolve("empty"), "")), "not a JSON object");
        assertRefused(run(quote("sgx"), Files.writeString(folder.resolve("bare"), "{}")), "the field 'root_ca_crl'");
        assertRefused(run(Files.write(folder.resolve("long"), new byte[70_000]), collateral("sgx")), "limit of 65536");
    }

    private static void assertRefused(Cli.Run result, String reason) {
        assertThat(result.err()).startsWith("kerf: ").contains(reason).hasLineCount(1);
        assertThat(result.status()).isOne();
    }

    private static Path quote(String kind) {
        return Needs.shared("data/dcap/" + kind + "_quote.bin");
    }

    private static Path collateral(String kind) {
        return Needs.shared("data/dcap/" + kind + "_quote_collateral.json");
    }

    private static Cli.Run verify(String kind, String... options) {
        return run(quote(kind), collateral(kind), options);
    }

    private static Cli.Run run(Path quote, Path collateral, String... options) {
        var arguments = new ArrayList<>(List.of("attest", "verify", quote.toString(), "--collateral=" + collateral));
        arguments.addAll(List.of(options));
        return Cli.run(Map.of(), arguments.toArray());
    }
}
