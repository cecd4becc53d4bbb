package io.kerf.cli.attest;

import io.kerf.cli.Json;
import io.kerf.cli.Kerf;
import io.kerf.cli.KerfCommand;
import io.kerf.keys.attest.dcap.Measurement;
import io.kerf.keys.attest.dcap.TrustedRoot;
import io.kerf.remote.client.Enrolment;
import io.kerf.remote.client.Expectations;
import io.kerf.remote.client.Remote;
import io.kerf.remote.client.RemoteStore;
import io.kerf.remote.rpc.Address;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "configure",
        description = {
            "Set what this enrolled machine demands of a server's key manager, and which prover it uses.",
            "Changes are tried first, and saved if they work. With no changes, it tries what is saved."
        })
final class ConfigureCommand extends KerfCommand {
    private static final String NONE = "none";

    @Option(
            names = {"-r", "--repo"},
            paramLabel = "URL",
            description = "The server, as kerf://HOST:PORT. Default: KERF_REPO.")
    @Nullable
    String repo;

    @Option(
            names = "--key-manager-measurement",
            paramLabel = "HEX",
            description = "Refuse any key manager that does not attest this MRENCLAVE; none follows the server.")
    @Nullable
    String measurement;

    @Option(
            names = "--accept",
            paramLabel = "STATUS",
            split = ",",
            description = "With a measurement: a TCB status to accept beside UpToDate, or none.")
    @Nullable
    List<String> accepted;

    @Option(
            names = "--root",
            paramLabel = "FILE",
            description = "Trust this root certificate instead of Intel's, or none.")
    @Nullable
    String root;

    @Option(
            names = "--prover",
            paramLabel = "COMMAND",
            description = "The shell command that starts the prover, such as 'cd DIR && gramine-sgx prover', or none.")
    @Nullable
    String prover;

    @Option(names = "--json", description = "Print JSON.")
    boolean json;

    @Override
    public Integer call() throws IOException {
        Remote remote = remote();
        Enrolment old = remote.enrolment();
        Expectations wanted = changed(old.expectations());
        boolean changesKeyManager = measurement != null || accepted != null || root != null;
        Optional<Measurement> attested = Optional.empty();
        try (RemoteStore store = RemoteStore.open(remote.addresses(), old.with(wanted), remote.patience())) {
            if (changesKeyManager || prover == null) {
                attested = store.attestKeyManager();
            }
            if (!wanted.prover().isEmpty() && (prover != null || !changesKeyManager)) {
                store.attestProver();
            }
        }
        remote.save(old.with(wanted));
        report(wanted, attested);
        return Kerf.DONE;
    }

    private Remote remote() {
        String url = repo != null ? repo : context().variable("KERF_REPO");
        if (url == null || !url.strip().toLowerCase(Locale.ROOT).startsWith("kerf://")) {
            throw new IllegalArgumentException("attestation is for a server; name it with --repo kerf://HOST:PORT");
        }
        return new Remote(Address.parseAll(url), context().enrolmentFolder(), Duration.ofSeconds(10));
    }

    private Expectations changed(Expectations old) throws IOException {
        String rootHash = root == null || isNone(root)
                ? root
                : TrustedRoot.read(Path.of(root)).keyHash();
        var wanted = new Expectations(
                chosen(measurement, old.keyManager()),
                accepted == null
                        ? old.accepted()
                        : accepted.stream().filter(name -> !isNone(name)).toList(),
                chosen(rootHash, old.root()),
                chosen(prover, old.prover()));
        if (accepted != null
                && !wanted.accepted().isEmpty()
                && wanted.keyManager().isEmpty()) {
            throw new IllegalArgumentException(
                    "--accept needs --key-manager-measurement; without one, the server's statuses count");
        }
        return wanted;
    }

    /** An empty text is more likely an unset shell variable than a wish to drop a protection. */
    private static String chosen(@Nullable String given, String old) {
        if (given != null && given.isBlank()) {
            throw new IllegalArgumentException("an option's value is empty; write none to remove a setting");
        }
        return given == null ? old : isNone(given) ? "" : given;
    }

    private static boolean isNone(String text) {
        return text.strip().equalsIgnoreCase(NONE);
    }

    private void report(Expectations saved, Optional<Measurement> attested) throws IOException {
        if (json) {
            context().out().json(Json.object(out -> {
                out.writeStringField("keyManagerMeasurement", orNull(saved.keyManager()));
                Json.strings(out, "accept", saved.accepted());
                out.writeStringField("root", orNull(saved.root()));
                out.writeStringField("prover", orNull(saved.prover()));
                out.writeStringField("attested", attested.map(Measurement::hex).orElse(null));
            }));
            return;
        }
        var rows = new ArrayList<>(List.of(
                List.of("Key manager", saved.keyManager().isEmpty() ? "as the server demands" : saved.keyManager()),
                List.of(
                        "Root",
                        (saved.root().isEmpty() ? TrustedRoot.INTEL : new TrustedRoot(saved.root())).toString()),
                List.of("Prover", saved.prover().isEmpty() ? NONE : saved.prover())));
        if (!saved.keyManager().isEmpty() && !saved.accepted().isEmpty()) {
            rows.add(1, List.of("Also accepted", String.join(", ", saved.accepted())));
        }
        attested.ifPresent(found -> rows.add(List.of("Attested now", found.hex())));
        context().out().table(rows);
    }

    private static @Nullable String orNull(String text) {
        return text.isEmpty() ? null : text;
    }
}
