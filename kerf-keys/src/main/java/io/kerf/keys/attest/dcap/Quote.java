package io.kerf.keys.attest.dcap;

import static io.kerf.keys.attest.dcap.AttestationException.require;
import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;

/** A well-formed quote. Nothing that it says counts until {@link QuoteVerifier} has verified it. */
public final class Quote {
    /** Real quotes have about 5,000. */
    public static final int MAX_BYTES = 64 << 10;

    private static final int HEADER_BYTES = 48;
    private static final int ECDSA_P256 = 2;
    private static final int SGX = 0;
    private static final int TDX = 0x81;
    private static final int PCK_CHAIN = 5;
    private static final int QUOTING_ENCLAVE_REPORT = 6;
    private static final byte[] INTEL_VENDOR_ID = HexFormat.of().parseHex("939a7233f79c4ca9940a0db3957f0607");

    private final int version;
    private final Report report;
    final byte[] headerAndBody;
    final byte[] signature;
    final byte[] attestationKey;
    final Report.Enclave quotingEnclave;
    final byte[] quotingEnclaveSignature;
    final byte[] authenticationData;
    final List<X509Certificate> pckChain;

    private Quote(byte[] bytes) throws AttestationException {
        var whole = new Cursor(bytes);
        version = (int) whole.number(2, "header");
        require(version == 3 || version == 4, "not a binary DCAP quote of version 3 or 4: it starts with " + version);
        require(whole.number(2, "header") == ECDSA_P256, "the quote's attestation key is not of type ECDSA P-256");
        long technology = whole.number(4, "header");
        require(
                technology == SGX || (technology == TDX && version == 4),
                "the quote is from neither SGX nor, in version 4, TDX");
        byte[] restOfHeader = whole.take(HEADER_BYTES - 8, "header");
        require(
                Arrays.equals(Arrays.copyOfRange(restOfHeader, 4, 20), INTEL_VENDOR_ID),
                "the quote is not from Intel's quoting enclave");
        report = technology == SGX
                ? new Report.Enclave(whole.take(Report.Enclave.BYTES, "report"))
                : new Report.TrustDomain(whole.take(Report.TrustDomain.BYTES, "report"));
        headerAndBody = Arrays.copyOf(bytes, HEADER_BYTES + report.bytes.length);

        var proof = new Cursor(whole.sized(4, "signature data"));
        // Quotes often come in a buffer larger than they are.
        byte[] padding = whole.rest();
        require(Arrays.equals(padding, new byte[padding.length]), "something other than zeros follows the quote");
        signature = proof.take(64, "signature");
        attestationKey = proof.take(64, "attestation key");
        if (version == 4) {
            proof = new Cursor(certificationData(proof, QUOTING_ENCLAVE_REPORT));
        }
        quotingEnclave = new Report.Enclave(proof.take(Report.Enclave.BYTES, "quoting enclave's report"));
        quotingEnclaveSignature = proof.take(64, "quoting enclave's signature");
        authenticationData = proof.sized(2, "authentication data");
        String pem = new String(certificationData(proof, PCK_CHAIN), US_ASCII);
        pckChain = Certificates.parseChain(
                pem.endsWith("\0") ? pem.substring(0, pem.length() - 1) : pem, "the quote's certificate chain");
    }

    public static Quote parse(byte[] bytes) throws AttestationException {
        require(bytes.length <= MAX_BYTES, "the quote is longer than the limit of " + MAX_BYTES + " bytes");
        return new Quote(bytes);
    }

    public static Quote read(Path file) throws IOException {
        return parse(SmallFile.read(file, MAX_BYTES));
    }

    public int version() {
        return version;
    }

    public Report report() {
        return report;
    }

    /** It always closes the structure around it. */
    private static byte[] certificationData(Cursor outer, int expectedType) throws AttestationException {
        long type = outer.number(2, "certification data");
        require(type == expectedType, "the quote's certification data has type " + type + ", not " + expectedType);
        byte[] data = outer.sized(4, "certification data");
        require(outer.rest().length == 0, "the lengths in the quote do not add up");
        return data;
    }
}
