package io.kerf.keys.attest.dcap;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.kerf.keys.attest.standin.Issuer;
import io.kerf.keys.attest.standin.StandInAuthority;
import io.kerf.keys.attest.standin.StandInMachine;
import java.io.IOException;
import java.time.Instant;
import java.util.EnumSet;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Correctly signed quotes and collateral that break one rule each. */
class RulesTest {
    private static final Instant NOW = Instant.parse("2030-01-01T00:00:00Z");
    private static final Measurement CODE = StandInMachine.measurementOf("code");

    private StandInAuthority authority = StandInAuthority.sgx(NOW);
    private StandInMachine machine = authority.newMachine();

    @ParameterizedTest
    @CsvSource({
        "5, 5, 5, UpToDate, ''",
        "255, 300, 6, UpToDate, ''",
        "4, 5, 5, SWHardeningNeeded, PLATFORM-4",
        "5, 3, 5, ConfigurationNeeded, PLATFORM-3",
        "2, 4, 5, OutOfDate, PLATFORM-2",
        "1, 5, 5, Revoked, PLATFORM-1",
        "5, 5, 4, OutOfDate, QE-2",
        "4, 5, 2, OutOfDate, PLATFORM-4 QE-2",
        "3, 5, 2, OutOfDateConfigurationNeeded, PLATFORM-3 QE-2",
        "5, 5, 1, Revoked, QE-1"
    })
    void findsTheFirstLevelReached(int component, int pce, byte quotingEnclave, String status, String advisories)
            throws IOException {
        machine = authority.newMachine(component, pce);
        machine.quotingEnclaveReport[258] = quotingEnclave;

        assertLevel(status, advisories);
    }

    @ParameterizedTest
    @CsvSource({
        "5, 1, 5, UpToDate, ''",
        "5, 1, 3, ConfigurationNeeded, PLATFORM-3",
        "4, 0, 5, SWHardeningNeeded, PLATFORM-4",
        "4, 1, 5, OutOfDate, TDX_01-2",
        "4, 10, 3, OutOfDateConfigurationNeeded, PLATFORM-3 TDX_0A-2",
        "1, 1, 5, Revoked, TDX_01-1"
    })
    void judgesTheTdxModuleByItsOwnIdentityIfItHasOne(
            byte module, byte major, byte third, String status, String advisories) throws IOException {
        useTdx();
        machine.report[0] = module;
        machine.report[1] = major;
        machine.report[2] = third;

        assertLevel(status, advisories);
    }

    @ParameterizedTest
    @CsvSource({
        "1, 0, 0, the TDX module is below every",
        "1, 1, 2, does not know the TDX module TDX_02",
        "1, 15, 0, the platform is below every",
        "1, 64, 1, the TDX module has another signer",
        "0, 111, 1, the TDX module has another signer",
        "1, 112, 1, the TDX module has other attributes",
        "0, 119, 1, the TDX module has other attributes"
    })
    void refusesAnUnknownTdxModule(byte major, int offset, byte value, String reason) {
        useTdx();
        machine.report[1] = major;
        machine.report[offset] = value;

        assertRefused(reason);
    }

    @ParameterizedTest
    @CsvSource({
        "16, 1, another MISCSELECT",
        "48, 23, other attributes",
        "128, 0, another signer",
        "257, 1, another product",
        "258, 0, the quoting enclave is below every",
        "383, 1, does not vouch"
    })
    void refusesAnotherQuotingEnclave(int offset, byte value, String reason) {
        machine.quotingEnclaveReport[offset] = value;

        assertRefused(reason);
    }

    @Test
    void refusesAPlatformBelowEveryLevel() {
        machine = authority.newMachine(0, 5);

        assertRefused("the platform is below every");
    }

    @Test
    void neverAcceptsARevokedLevel() {
        machine = authority.newMachine(1, 5);

        assertThatThrownBy(() -> verify().requireSafe(EnumSet.allOf(TcbStatus.class)))
                .hasMessageContaining("revoked");
    }

    @ParameterizedTest
    @CsvSource({"false, 48, 2", "true, 120, 1", "true, 120, 16"})
    void refusesDebugMode(boolean isTdx, int offset, byte bit) {
        if (isTdx) {
            useTdx();
        }
        machine.report[offset] |= bit;

        assertThatThrownBy(() -> verify().requireSafe(EnumSet.allOf(TcbStatus.class)))
                .hasMessageContaining("debug");
    }

    @Test
    void readsSgxInVersion4ButNotTdxInVersion3() throws IOException {
        machine.quoteVersion = 4;
        assertLevel("UpToDate", "");
        useTdx();
        machine.quoteVersion = 3;
        assertRefused("neither SGX nor");
    }

    @Test
    void refusesRevokedCertificates() {
        authority.revokedByRoot.add(authority.tcbSigner);
        assertRefused("a certificate in the chain of the TCB info is revoked");
        authority.revokedPlatforms.add(machine.certificate);
        assertRefused("the platform's certificate is revoked");
        authority.revokedByRoot.add(authority.platformAuthority);
        assertRefused("a certificate in the quote's certificate chain is revoked");
    }

    @Test
    void trustsNoRootThatIsNotNamed() {
        assertThatThrownBy(() -> QuoteVerifier.verify(quote(), authority.collateral(), TrustedRoot.INTEL, NOW))
                .hasMessage("the quote's certificate chain does not end in Intel's root");
    }

    @ParameterizedTest
    @ValueSource(strings = {"tcb_info", "qe_identity", "pck_crl", "root_ca_crl"})
    void refusesCollateralFromAnotherRootWithTheSameNames(String part) {
        ObjectNode json = authority.collateralJson();
        StandInAuthority.sgx(NOW).collateralJson().properties().stream()
                .filter(field -> field.getKey().startsWith(part))
                .forEach(field -> json.set(field.getKey(), field.getValue()));

        assertThatThrownBy(() -> verify(json)).hasMessageMatching(".*(does not end in the named root .*|is wrong)");
    }

    @Test
    void refusesAChainThatOnlyAppendsTheRoot() {
        StandInAuthority other = StandInAuthority.sgx(NOW);
        Issuer signer = other.tcbSigner;
        String chain = signer.chain().replace(other.root.chain(), authority.root.chain());
        authority.tcbSigner = new Issuer(signer.name(), signer.keys(), signer.serial(), signer.issued(), chain);

        assertRefused("the chain of the TCB info is broken");
    }

    @Test
    void letsOnlyTheTcbSignerSignCollateral() {
        authority.tcbSigner = machine.certificate;
        assertRefused("must have 2 certificates");
        authority.tcbSigner = authority.platformAuthority;
        assertRefused("named SGX TCB Signing");
        authority.tcbSigner = authority.root.issue("Something else", false);
        assertRefused("named SGX TCB Signing");
    }

    @Test
    void refusesAnExpiredRootList() {
        byte[] list = authority.root.revocationList(List.of(), authority.from, NOW.minusSeconds(1));

        assertThatThrownBy(() -> verify(authority
                        .collateralJson()
                        .put("root_ca_crl", HexFormat.of().formatHex(list))))
                .hasMessageStartingWith("the root's revocation list expired");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            tcb_info    | "id":"SGX"     | "id":"TDX"     | the TCB info is for TDX
            tcb_info    | "version":3    | "version":2    | not of version 3
            tcb_info    | "tcbType":0    | "tcbType":1    | not of type 0
            tcb_info    | aabb           | aabc           | the quote needs FMSPC 00112233aabb
            tcb_info    | "pceId":"0000" | "pceId":"0001" | another platform
            tcb_info    | 2030-01-31     | 2029-12-31     | the TCB info expired
            tcb_info    | UpToDate       | Splendid       | status 'Splendid' is unknown
            tcb_info    | "pcesvn"       | "other"        | the field 'pcesvn'
            tcb_info    | [{"svn":5},    | [              | 16 components
            tcb_info    | "svn":5        | "svn":"5"      | the field 'svn'
            tcb_info    | "tcbType":0    | "id":"SGX"     | not valid JSON
            qe_identity | "id":"QE"      | "id":"QVE"     | not that of QE
            qe_identity | "version":2    | "version":1    | not of version 2
            """)
    void refusesSignedDocumentsThatDoNotFit(String name, String before, String after, String reason) {
        ObjectNode json = authority.collateralJson();
        authority.addSigned(json, name, json.get(name).textValue().replace(before, after));

        assertThatThrownBy(() -> verify(json))
                .isInstanceOf(AttestationException.class)
                .hasMessageContaining(reason);
    }

    private void useTdx() {
        authority = StandInAuthority.tdx(NOW);
        machine = authority.newMachine();
    }

    private void assertLevel(String status, String advisories) throws IOException {
        TcbLevel level = verify().level();
        assertThat(level.status()).hasToString(status);
        assertThat(String.join(" ", level.advisories())).isEqualTo(advisories);
    }

    private void assertRefused(String reason) {
        assertThatThrownBy(this::verify)
                .isInstanceOf(AttestationException.class)
                .hasMessageContaining(reason);
    }

    private Quote quote() throws IOException {
        return Quote.parse(machine.quote(CODE, new byte[64]));
    }

    private VerifiedQuote verify() throws IOException {
        return verify(authority.collateralJson());
    }

    private VerifiedQuote verify(ObjectNode collateral) throws IOException {
        return QuoteVerifier.verify(quote(), Collateral.parse(collateral.toString()), authority.trustedRoot(), NOW);
    }
}
