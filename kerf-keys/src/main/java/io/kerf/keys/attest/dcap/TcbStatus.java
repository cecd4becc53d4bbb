package io.kerf.keys.attest.dcap;

import java.util.Arrays;
import java.util.Optional;

/** Intel's verdict on a platform's patch level. */
public enum TcbStatus {
    UP_TO_DATE("UpToDate"),
    SW_HARDENING_NEEDED("SWHardeningNeeded"),
    CONFIGURATION_NEEDED("ConfigurationNeeded"),
    CONFIGURATION_AND_SW_HARDENING_NEEDED("ConfigurationAndSWHardeningNeeded"),
    OUT_OF_DATE("OutOfDate"),
    OUT_OF_DATE_CONFIGURATION_NEEDED("OutOfDateConfigurationNeeded"),
    REVOKED("Revoked");

    private final String intelName;

    TcbStatus(String intelName) {
        this.intelName = intelName;
    }

    /** A status that a user wants accepted, in any letter case. */
    public static TcbStatus parseAccepted(String text) {
        TcbStatus status = named(text.replaceAll("[-_\\s]", ""))
                .orElseThrow(() -> new IllegalArgumentException("'" + text + "' is not a TCB status; choose from "
                        + Arrays.stream(values()).filter(s -> s != REVOKED).toList()));
        if (status == REVOKED) {
            throw new IllegalArgumentException("a revoked platform cannot be accepted");
        }
        return status;
    }

    static Optional<TcbStatus> named(String name) {
        return Arrays.stream(values())
                .filter(status -> status.intelName.equalsIgnoreCase(name))
                .findFirst();
    }

    /** The status of a whole with these two parts: it needs all that either needs. */
    TcbStatus and(TcbStatus other) {
        if (this == REVOKED || other == REVOKED) {
            return REVOKED;
        }
        boolean configuration = needsConfiguration() || other.needsConfiguration();
        if (isOutOfDate() || other.isOutOfDate()) {
            return configuration ? OUT_OF_DATE_CONFIGURATION_NEEDED : OUT_OF_DATE;
        }
        if (needsHardening() || other.needsHardening()) {
            return configuration ? CONFIGURATION_AND_SW_HARDENING_NEEDED : SW_HARDENING_NEEDED;
        }
        return configuration ? CONFIGURATION_NEEDED : UP_TO_DATE;
    }

    private boolean isOutOfDate() {
        return this == OUT_OF_DATE || this == OUT_OF_DATE_CONFIGURATION_NEEDED;
    }

    private boolean needsHardening() {
        return this == SW_HARDENING_NEEDED || this == CONFIGURATION_AND_SW_HARDENING_NEEDED;
    }

    private boolean needsConfiguration() {
        return this == CONFIGURATION_NEEDED
                || this == CONFIGURATION_AND_SW_HARDENING_NEEDED
                || this == OUT_OF_DATE_CONFIGURATION_NEEDED;
    }

    @Override
    public String toString() {
        return intelName;
    }
}
