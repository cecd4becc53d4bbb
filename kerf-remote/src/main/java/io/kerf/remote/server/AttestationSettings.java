package io.kerf.remote.server;

import io.kerf.keys.attest.Policy;
import io.kerf.keys.attest.dcap.Measurement;
import io.kerf.keys.attest.dcap.TcbStatus;
import io.kerf.keys.attest.dcap.TrustedRoot;
import io.kerf.remote.protocol.AccountCalls;
import io.kerf.remote.settings.Setting;
import io.kerf.remote.settings.Settings;
import io.kerf.text.Failures;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Which enclaves a storage server trusts. */
public final class AttestationSettings {
    public static final Setting<Optional<Measurement>> KEY_MANAGER = measurement("key_manager_measurement", """
            The MRENCLAVE that the key manager must attest, to this server and to each client. Empty if it need not.""");

    public static final Setting<Optional<Measurement>> PROVER = measurement("prover_measurement", """
            The MRENCLAVE of the provers on whose word a client comes to own an object without sending it. This tells a
            user who has a file that another user has it too. Empty to trust no prover.""");

    public static final Setting<Optional<Path>> ROOT = Setting.text(
            "attestation_root",
            "",
            "A certificate to trust instead of Intel's root, in this folder unless the path is absolute.",
            text -> text.isBlank() ? Optional.empty() : Optional.of(Path.of(text)));

    static final Setting<List<TcbStatus>> ACCEPT = Setting.list(
            "attestation_accept",
            "The platform statuses to accept beside UpToDate, like [\"SWHardeningNeeded\"].",
            TcbStatus::parseAccepted);

    static final Setting<Duration> INTERVAL = Setting.duration(
            "attestation_interval", "1d", "1s", "365d", "How long an attestation counts. It is renewed half-way.");

    private AttestationSettings() {}

    /** Empty if that measurement is not set. */
    static Optional<Policy> policy(Setting<Optional<Measurement>> which, Path folder, Settings settings)
            throws IOException {
        Optional<Measurement> measurement = settings.get(which);
        if (measurement.isEmpty()) {
            return Optional.empty();
        }
        return Optional.of(new Policy(
                measurement.get(), Set.copyOf(settings.get(ACCEPT)), root(folder, settings), settings.get(INTERVAL)));
    }

    static AccountCalls.Enclaves forClients(Settings settings) {
        return new AccountCalls.Enclaves(
                settings.get(KEY_MANAGER).map(Measurement::hex).orElse(""),
                settings.get(ACCEPT).stream().map(TcbStatus::toString).toList(),
                settings.get(INTERVAL),
                settings.get(PROVER).isPresent());
    }

    private static TrustedRoot root(Path folder, Settings settings) throws IOException {
        Optional<Path> file = settings.get(ROOT);
        try {
            return file.isEmpty() ? TrustedRoot.INTEL : TrustedRoot.read(folder.resolve(file.get()));
        } catch (IOException unusable) {
            throw settings.problem(ROOT, Failures.describe(unusable));
        }
    }

    private static Setting<Optional<Measurement>> measurement(String key, String comment) {
        return Setting.text(
                key, "", comment, text -> text.isBlank() ? Optional.empty() : Optional.of(new Measurement(text)));
    }
}
