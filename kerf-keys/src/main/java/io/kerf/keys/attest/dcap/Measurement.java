package io.kerf.keys.attest.dcap;

import java.util.HexFormat;
import java.util.Locale;

/** The identity of some code, in hexadecimal: MRENCLAVE, MRTD, or MRTD followed by RTMR0 to RTMR3. */
public record Measurement(String hex) {
    private static final int WITH_RUNTIME_DIGITS = 5 * 96;

    /** Takes either letter case, and ignores spaces and colons. */
    public Measurement {
        hex = hex.replaceAll("[\\s:]", "").toLowerCase(Locale.ROOT).replaceFirst("^0x", "");
        if (!hex.matches("[0-9a-f]{64}|[0-9a-f]{96}|[0-9a-f]{480}")) {
            throw new IllegalArgumentException("a measurement has 64 hexadecimal digits (MRENCLAVE), 96 (MRTD)"
                    + " or 480 (MRTD and RTMR0 to RTMR3)");
        }
    }

    /** As much of the report's identity as this one states. */
    Measurement counterpartIn(Report report) {
        var digits = new StringBuilder(HexFormat.of().formatHex(report.measurement()));
        if (report instanceof Report.TrustDomain domain && hex.length() == WITH_RUNTIME_DIGITS) {
            domain.runtimeMeasurements().forEach(register -> HexFormat.of().formatHex(digits, register));
        }
        return new Measurement(digits.toString());
    }

    @Override
    public String toString() {
        return hex;
    }
}
