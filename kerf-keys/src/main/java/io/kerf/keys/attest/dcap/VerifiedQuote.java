package io.kerf.keys.attest.dcap;

import static io.kerf.keys.attest.dcap.AttestationException.require;

import java.time.Instant;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Set;

/**
 * A genuine quote, which may still be from the wrong code or an unsafe platform.
 *
 * @param level of the platform, its quoting enclave and its TDX module together
 * @param evaluation the edition of Intel's judgements; it rises with each recovery from a vulnerability
 * @param validUntil when the first certificate, list or document runs out
 */
public record VerifiedQuote(Report report, TcbLevel level, String fmspc, int evaluation, Instant validUntil) {
    /** Refuses debug mode, a revoked platform, and any status other than UpToDate and those named. */
    public void requireSafe(Set<TcbStatus> alsoAccepted) throws AttestationException {
        require(!report.isDebug(), "the quote is from code in debug mode, whose memory its host can read");
        TcbStatus status = level.status();
        require(status != TcbStatus.REVOKED, "the platform's TCB level is revoked");
        require(
                status == TcbStatus.UP_TO_DATE || alsoAccepted.contains(status),
                "the platform's status is " + status + ", which is not among those accepted");
    }

    public void requireMeasurement(Measurement expected) throws AttestationException {
        Measurement actual = expected.counterpartIn(report);
        require(actual.equals(expected), "the measurement is " + actual + ", not the expected " + expected);
    }

    /** Fewer than 64 bytes are padded with zeros. */
    public void requireData(byte[] expected) throws AttestationException {
        require(
                expected.length <= Report.DATA_BYTES
                        && Arrays.equals(report.data(), Arrays.copyOf(expected, Report.DATA_BYTES)),
                "the report data is " + HexFormat.of().formatHex(report.data()) + ", not what was expected");
    }
}
