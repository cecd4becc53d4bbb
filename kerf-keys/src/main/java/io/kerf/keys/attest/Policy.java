package io.kerf.keys.attest;

import io.kerf.keys.Digests;
import io.kerf.keys.attest.dcap.AttestationException;
import io.kerf.keys.attest.dcap.Collateral;
import io.kerf.keys.attest.dcap.Measurement;
import io.kerf.keys.attest.dcap.Quote;
import io.kerf.keys.attest.dcap.QuoteVerifier;
import io.kerf.keys.attest.dcap.TcbStatus;
import io.kerf.keys.attest.dcap.TrustedRoot;
import io.kerf.keys.attest.dcap.VerifiedQuote;
import java.security.MessageDigest;
import java.time.Duration;
import java.time.Instant;
import java.util.HexFormat;
import java.util.Set;

/**
 * Which enclave a verifier trusts, and for how long at a time.
 *
 * @param alsoAccepted statuses beside UpToDate
 * @param interval after which the enclave must attest again
 */
public record Policy(Measurement measurement, Set<TcbStatus> alsoAccepted, TrustedRoot root, Duration interval) {
    public Policy {
        alsoAccepted = Set.copyOf(alsoAccepted);
        if (interval.compareTo(Duration.ofSeconds(1)) < 0 || interval.compareTo(Duration.ofDays(365)) > 0) {
            throw new IllegalArgumentException("the attestation interval must be between 1 second and 365 days");
        }
    }

    /** Up-to-date platforms under Intel's root, attested daily. */
    public static Policy of(Measurement measurement) {
        return new Policy(measurement, Set.of(), TrustedRoot.INTEL, Duration.ofDays(1));
    }

    Lease check(byte[] quote, Collateral collateral, byte[] binding, Instant now) throws AttestationException {
        VerifiedQuote verified = QuoteVerifier.verify(Quote.parse(quote), collateral, root, now);
        verified.requireMeasurement(measurement);
        verified.requireSafe(alsoAccepted);
        AttestationException.require(
                MessageDigest.isEqual(verified.report().data(), binding),
                "the quote was made for another key, challenge or purpose");
        return new Lease(now, interval);
    }

    /** A hash of all that decides which enclaves are trusted. */
    public String fingerprint() {
        return HexFormat.of().formatHex(Digests.sha256().digest(identity()));
    }

    /** Differs between policies that trust different enclaves. */
    byte[] identity() {
        return Parts.join(
                Parts.of(measurement.hex()),
                Parts.of(alsoAccepted.stream().sorted().toList().toString()),
                Parts.of(root.keyHash()));
    }
}
