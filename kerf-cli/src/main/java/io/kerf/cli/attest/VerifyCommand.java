package io.kerf.cli.attest;

import io.kerf.cli.Kerf;
import io.kerf.cli.KerfCommand;
import io.kerf.keys.attest.dcap.AttestationException;
import io.kerf.keys.attest.dcap.Collateral;
import io.kerf.keys.attest.dcap.Measurement;
import io.kerf.keys.attest.dcap.Quote;
import io.kerf.keys.attest.dcap.QuoteVerifier;
import io.kerf.keys.attest.dcap.Report;
import io.kerf.keys.attest.dcap.TcbStatus;
import io.kerf.keys.attest.dcap.TrustedRoot;
import io.kerf.keys.attest.dcap.VerifiedQuote;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "verify",
        description = "Verify a DCAP quote, without special hardware or a network.",
        footer = {"", "Exit status: 0 accepted, 1 refused, 2 wrong usage."})
final class VerifyCommand extends KerfCommand {
    @Parameters(paramLabel = "QUOTE", description = "A binary SGX or TDX quote of version 3 or 4.")
    Path quoteFile;

    @Option(
            names = "--collateral",
            paramLabel = "FILE",
            required = true,
            description = "Intel's revocation lists, TCB info and quoting-enclave identity, as JSON.")
    Path collateralFile;

    @Option(
            names = "--at",
            paramLabel = "INSTANT",
            description = "Judge dates at this time, such as 2025-07-01T00:00:00Z. Default: now.")
    @Nullable
    String at;

    @Option(
            names = "--accept",
            paramLabel = "STATUS",
            split = ",",
            description = "A TCB status to accept beside UpToDate, such as SWHardeningNeeded.")
    List<String> accepted = new ArrayList<>();

    @Option(
            names = "--measurement",
            paramLabel = "HEX",
            description = "Require this MRENCLAVE, this MRTD, or this MRTD followed by RTMR0 to RTMR3.")
    @Nullable
    String measurement;

    @Option(names = "--report-data", paramLabel = "HEX", description = "Require this report data, padded with zeros.")
    @Nullable
    String reportData;

    @Option(names = "--root", paramLabel = "FILE", description = "Trust this root certificate instead of Intel's.")
    @Nullable
    Path rootFile;

    @Option(names = "--json", description = "Print JSON.")
    boolean json;

    @Override
    public Integer call() throws IOException {
        Instant now = at == null ? Instant.now().truncatedTo(ChronoUnit.SECONDS) : parseInstant(at);
        Set<TcbStatus> statuses =
                accepted.stream().map(TcbStatus::parseAccepted).collect(Collectors.toSet());
        Measurement expected = measurement == null ? null : new Measurement(measurement);
        byte[] data = reportData == null ? null : parseData(reportData);
        TrustedRoot root = rootFile == null ? TrustedRoot.INTEL : TrustedRoot.read(rootFile);

        var findings = new Findings(root, now);
        try {
            Quote quote = Quote.read(quoteFile);
            findings.claimed(quote);
            VerifiedQuote verified = QuoteVerifier.verify(quote, Collateral.read(collateralFile), root, now);
            findings.verified(verified);
            if (expected != null) {
                verified.requireMeasurement(expected);
            }
            if (data != null) {
                verified.requireData(data);
            }
            verified.requireSafe(statuses);
        } catch (AttestationException refusal) {
            findings.print(context().out(), json, refusal);
            throw refusal;
        }
        findings.print(context().out(), json, null);
        return Kerf.DONE;
    }

    /** Intel's dates are in UTC, so a time without a zone is too. */
    private static Instant parseInstant(String text) {
        String iso = text.strip().replace(' ', 'T');
        if (iso.matches("\\d{4}-\\d\\d-\\d\\d")) {
            iso += "T00:00";
        }
        try {
            return OffsetDateTime.parse(iso.matches(".*:[\\d.]+") && !iso.matches(".*:.*[+-].*") ? iso + "Z" : iso)
                    .toInstant();
        } catch (DateTimeParseException e) {
            throw new IllegalArgumentException("'" + text + "' is not a time; write it like 2025-07-01T00:00:00Z", e);
        }
    }

    private static byte[] parseData(String hex) {
        if (!hex.matches("(\\p{XDigit}{2}){1," + Report.DATA_BYTES + "}")) {
            throw new IllegalArgumentException(
                    "--report-data takes 1 to " + Report.DATA_BYTES + " bytes in hexadecimal");
        }
        return HexFormat.of().parseHex(hex);
    }
}
