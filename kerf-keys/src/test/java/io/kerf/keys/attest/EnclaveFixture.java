package io.kerf.keys.attest;

import io.kerf.keys.attest.dcap.Collateral;
import io.kerf.keys.attest.dcap.Measurement;
import io.kerf.keys.attest.standin.StandInAuthority;
import io.kerf.keys.attest.standin.StandInDevice;
import io.kerf.keys.attest.standin.StandInMachine;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** One stand-in machine running the expected code, and a clock that tests move. */
abstract class EnclaveFixture {
    static final Measurement CODE = StandInMachine.measurementOf("expected");
    static final Measurement OTHER_CODE = StandInMachine.measurementOf("other");
    static final Duration INTERVAL = Duration.ofHours(6);

    @TempDir
    Path folder;

    Instant now = Instant.parse("2030-01-01T00:00:00.123456789Z");
    final InstantSource clock = () -> now;
    final StandInAuthority authority = StandInAuthority.sgx(now);
    final StandInMachine machine = authority.newMachine();
    final Policy policy = new Policy(CODE, Set.of(), authority.trustedRoot(), INTERVAL);
    Collateral collateral;
    StandInDevice device;
    Path state;

    private final List<StandInDevice> devices = new ArrayList<>();

    @BeforeEach
    void startDevice() throws IOException {
        collateral = authority.collateral();
        device = start(machine, CODE);
        state = folder.resolve("state/sealed");
    }

    @AfterEach
    void stopDevices() throws IOException {
        for (StandInDevice started : devices) {
            started.close();
        }
    }

    StandInDevice start(StandInMachine on, Measurement code) throws IOException {
        devices.add(on.device(folder.resolve("device" + devices.size()), code));
        return devices.getLast();
    }
}
