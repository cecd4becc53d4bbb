package io.kerf.keys.attest.dcap;

import static org.bouncycastle.util.Arrays.concatenate;

import io.kerf.keys.Digests;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.Arrays;
import java.util.HexFormat;

/** Decides whether a quote is genuine. Whether it is also acceptable is a question for {@link VerifiedQuote}. */
public final class QuoteVerifier {
    private QuoteVerifier() {}

    public static VerifiedQuote verify(Quote quote, Collateral collateral, TrustedRoot root, Instant now)
            throws AttestationException {
        var chains = new Chains(root, collateral.rootRevocations, now);
        X509Certificate certificate =
                chains.platform(quote.pckChain, collateral.platformRevocationsChain, collateral.platformRevocations);
        checkSignatures(quote, certificate);

        Fields info = chains.open(collateral.tcbInfo, "the TCB info");
        Fields identity = chains.open(collateral.quotingEnclaveIdentity, "the quoting enclave's identity");
        PlatformCertificate platform = PlatformCertificate.of(certificate);
        TcbLevel level = TcbRules.ofPlatform(info, platform, quote.report())
                .and(TcbRules.ofQuotingEnclave(identity, quote.quotingEnclave, quote.report()));
        return new VerifiedQuote(
                quote.report(),
                level,
                HexFormat.of().formatHex(platform.fmspc()),
                Math.min(info.number("tcbEvaluationDataNumber"), identity.number("tcbEvaluationDataNumber")),
                chains.validUntil());
    }

    /** The platform vouches for the quoting enclave, that for the attestation key, and that for the report. */
    private static void checkSignatures(Quote quote, X509Certificate platform) throws AttestationException {
        byte[] keyHash = Digests.sha256().digest(concatenate(quote.attestationKey, quote.authenticationData));
        AttestationException.require(
                Arrays.equals(quote.quotingEnclave.data(), Arrays.copyOf(keyHash, Report.DATA_BYTES)),
                "the quoting enclave does not vouch for the quote's attestation key");
        Signatures.check(
                platform.getPublicKey(),
                quote.quotingEnclave.bytes,
                quote.quotingEnclaveSignature,
                "the quoting enclave's report");
        Signatures.check(
                Signatures.attestationKey(quote.attestationKey), quote.headerAndBody, quote.signature, "the quote");
    }
}
