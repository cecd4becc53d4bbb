package io.kerf.remote.client;

import io.kerf.keys.attest.Policy;
import io.kerf.keys.attest.dcap.Measurement;
import io.kerf.keys.attest.dcap.TcbStatus;
import io.kerf.keys.attest.dcap.TrustedRoot;
import io.kerf.remote.protocol.AccountCalls;
import io.kerf.remote.trust.Pem;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What one machine has been told about enclaves by its user. No word of the server's overrides it. An empty text says
 * nothing.
 *
 * @param keyManager the measurement that the key manager must attest
 * @param accepted with a measurement, the statuses beside UpToDate
 * @param root the hash of a key to trust instead of Intel's root
 * @param prover the shell command that starts this machine's prover
 */
public record Expectations(String keyManager, List<String> accepted, String root, String prover) {
    public static final Expectations NONE = new Expectations("", List.of(), "", "");

    public Expectations {
        keyManager = keyManager.isBlank() ? "" : new Measurement(keyManager).hex();
        accepted = accepted.stream()
                .map(name -> TcbStatus.parseAccepted(name).toString())
                .toList();
        root = root.isBlank() ? "" : new TrustedRoot(root).keyHash();
        prover = prover.strip();
        if (prover.lines().count() > 1) {
            throw new IllegalArgumentException("the prover's command must be one line");
        }
    }

    static Expectations from(Pem file) {
        return new Expectations(
                file.valueOf("key-manager"),
                Stream.of(file.valueOf("accept").split(","))
                        .filter(name -> !name.isBlank())
                        .toList(),
                file.valueOf("root"),
                file.valueOf("prover"));
    }

    String toText() {
        return line("key-manager", keyManager)
                + line("accept", String.join(",", accepted))
                + line("root", root)
                + line("prover", prover);
    }

    /** The server's demands count where the user has made none, but a server can never name the root. */
    Optional<Policy> keyManagerPolicy(AccountCalls.Enclaves servers) {
        Expectations chosen =
                keyManager.isEmpty() ? new Expectations(servers.keyManager(), servers.accepted(), root, "") : this;
        if (chosen.keyManager.isEmpty()) {
            return Optional.empty();
        }
        Policy standard = Policy.of(new Measurement(chosen.keyManager));
        return Optional.of(new Policy(
                standard.measurement(),
                chosen.accepted.stream().map(TcbStatus::parseAccepted).collect(Collectors.toSet()),
                root.isEmpty() ? standard.root() : new TrustedRoot(root),
                Collections.min(List.of(standard.interval(), servers.interval()))));
    }

    private static String line(String key, String value) {
        return value.isEmpty() ? "" : key + " " + value + "\n";
    }
}
