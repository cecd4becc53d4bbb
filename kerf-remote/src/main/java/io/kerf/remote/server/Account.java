package io.kerf.remote.server;

import io.kerf.remote.rpc.Codec;
import io.kerf.remote.trust.Subject;

/**
 * A user, or a key manager.
 *
 * @param number the owner of the user's objects
 * @param generation goes up with each revocation, which voids the invites and credentials of all earlier ones
 */
public record Account(Subject subject, long number, long quota, long generation, boolean isRevoked) {
    public static final long NO_QUOTA = Long.MAX_VALUE;
    public static final String DEFAULT_DOMAIN = "default";

    static final RecordKind<Account> KIND = new RecordKind<>(
            "users",
            new Codec<>(
                    (out, it) -> {
                        out.text(it.subject.role()).text(it.name()).text(it.domain());
                        Codec.FLAG.write(out.number(it.number).number(it.quota).number(it.generation), it.isRevoked);
                    },
                    in -> new Account(
                            new Subject(in.text(), in.text(), in.text()),
                            in.number(),
                            in.number(),
                            in.number(),
                            Codec.FLAG.read(in))));

    public String name() {
        return subject.name();
    }

    public String domain() {
        return subject.group();
    }

    Account withQuota(long bytes) {
        return new Account(subject, number, bytes, generation, isRevoked);
    }

    Account revoked() {
        return new Account(subject, number, quota, generation + 1, true);
    }

    Account admitted() {
        return new Account(subject, number, quota, generation, false);
    }
}
