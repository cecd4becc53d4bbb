package io.kerf.keys.attest.dcap;

import java.util.List;
import java.util.stream.Stream;

/** A status, with the Intel security advisories that explain it. */
public record TcbLevel(TcbStatus status, List<String> advisories) {
    public TcbLevel {
        advisories = advisories.stream().distinct().sorted().toList();
    }

    static TcbLevel of(Fields level) throws AttestationException {
        String name = level.text("tcbStatus");
        return new TcbLevel(
                TcbStatus.named(name)
                        .orElseThrow(() -> new AttestationException("the TCB status '" + name + "' is unknown")),
                level.texts("advisoryIDs"));
    }

    TcbLevel and(TcbLevel other) {
        return new TcbLevel(
                status.and(other.status),
                Stream.concat(advisories.stream(), other.advisories.stream()).toList());
    }
}
