package io.kerf.remote.server;

import io.kerf.keys.Secret;
import io.kerf.remote.ops.AuditLog;
import io.kerf.remote.protocol.AccountCalls.Application;
import io.kerf.remote.protocol.Roles;
import io.kerf.remote.rpc.Caller;
import io.kerf.remote.rpc.Codec;
import io.kerf.remote.rpc.RefusedException;
import io.kerf.remote.rpc.RefusedException.Reason;
import io.kerf.remote.trust.Authority;
import io.kerf.remote.trust.Certificates;
import io.kerf.remote.trust.Invite;
import io.kerf.remote.trust.Subject;
import io.kerf.store.local.PackStore;
import io.kerf.store.local.Records;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.PublicKey;
import java.security.SecureRandom;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Users, their invites and their credentials. Nothing is cached, so a change by any process counts at once. */
public final class Accounts {
    /** An expired invite is kept this long, so that its holder is told why it fails. */
    private static final Duration REMEMBERED = Duration.ofDays(30);

    /**
     * Whom to invite.
     *
     * @param domain null for the default, or for the one that the user has
     * @param quota null for none, or for the one that the user has
     */
    public record Guest(
            String name,
            String role,
            @Nullable String domain,
            @Nullable Long quota,
            boolean isAppendOnly) {}

    /** A caller whose credential counts. */
    record Member(Account account, boolean isAppendOnly) {}

    /** What one certificate allows. Its record has the certificate's serial number for its name. */
    private record Credential(String user, long generation, boolean isAppendOnly) {
        static final Codec<Credential> CODEC = new Codec<>(
                (out, it) -> Codec.FLAG.write(out.text(it.user).number(it.generation), it.isAppendOnly),
                in -> new Credential(in.text(), in.number(), Codec.FLAG.read(in)));
        static final RecordKind<Credential> KIND = new RecordKind<>("credentials", CODEC);

        /** Those of key managers once more, so that listing them does not read every user's. */
        static final RecordKind<Credential> OF_KEY_MANAGERS = new RecordKind<>("keymanagers", CODEC);
    }

    /** An invite. {@code holder} is the public key that has used it, or empty. */
    private record Offer(Credential credential, String serial, Instant expires, byte[] holder) {
        static final RecordKind<Offer> KIND = new RecordKind<>(
                "invites",
                new Codec<>(
                        (out, it) -> {
                            Credential.CODEC.write(out, it.credential);
                            out.text(it.serial)
                                    .number(it.expires.toEpochMilli())
                                    .bytes(it.holder);
                        },
                        in -> new Offer(
                                Credential.CODEC.read(in), in.text(), Instant.ofEpochMilli(in.number()), in.bytes())));
    }

    private final Records records;
    private final Authority authority;
    private final Secret inviteKey;
    private final Epochs epochs;
    private final InstantSource clock;
    private final AuditLog audit;

    Accounts(
            Records records,
            Authority authority,
            Secret inviteKey,
            Epochs epochs,
            InstantSource clock,
            AuditLog audit) {
        this.records = records;
        this.authority = authority;
        this.inviteKey = inviteKey;
        this.epochs = epochs;
        this.clock = clock;
        this.audit = audit;
    }

    /** Creates the user if there is none, and lets a revoked one back in. */
    public Invite invite(Guest guest, Duration lifetime) throws IOException {
        Invite invite = Invite.fresh(authority);
        Instant expires = clock.instant().plus(lifetime);
        Account account = records.write(view -> {
            Account admitted = Account.KIND.put(view, guest.name, accountFor(view, guest));
            for (Map.Entry<String, Offer> old : Offer.KIND.all(view).entrySet()) {
                if (old.getValue().expires.plus(REMEMBERED).isBefore(clock.instant())) {
                    view.remove(Offer.KIND.kind(), old.getKey());
                }
            }
            var credential = new Credential(guest.name, admitted.generation(), guest.isAppendOnly);
            Offer.KIND.put(
                    view, nameOf(invite.token()), new Offer(credential, Authority.newSerial(), expires, new byte[0]));
            return admitted;
        });
        audit.record(
                "invite",
                "user",
                guest.name,
                "role",
                guest.role,
                "domain",
                account.domain(),
                "appendOnly",
                guest.isAppendOnly,
                "expires",
                expires);
        return invite;
    }

    public List<Account> list() throws IOException {
        return List.copyOf(records.read(Account.KIND::all).values());
    }

    /** Voids all the user's credentials and invites, keeps their data, and returns the epoch that then begins. */
    public long revoke(String name) throws IOException {
        long epoch = records.write(view -> {
            Account.KIND.put(view, name, require(view, name).revoked());
            return epochs.advanceIn(view);
        });
        audit.record("revoke", "user", name, "epoch", epoch);
        return epoch;
    }

    public void setQuota(String name, long bytes) throws IOException {
        records.write(view -> Account.KIND.put(view, name, require(view, name).withQuota(bytes)));
        audit.record("quota", "user", name, "bytes", bytes == Account.NO_QUOTA ? "none" : bytes);
    }

    /** Spends an invite. Only the same key can ask again, as it must if the reply was lost. */
    X509Certificate enrol(Application application, String peer) throws IOException {
        PublicKey key = keyOf(application);
        String name = nameOf(application.token());
        // Strangers get no further than this read, and so cannot hold up the writers.
        records.read(view -> offerFor(view, name, application));
        Offer offer = records.write(view -> {
            Offer open = offerFor(view, name, application);
            Offer.KIND.put(view, name, new Offer(open.credential, open.serial, open.expires, application.publicKey()));
            Credential.KIND.put(view, open.serial, open.credential);
            if (application.role().equals(Roles.KEY_MANAGER)) {
                Credential.OF_KEY_MANAGERS.put(view, open.serial, open.credential);
            }
            return open;
        });
        audit.record("enrol", "user", offer.credential.user, "credential", offer.serial, "peer", peer);
        return authority.issue(
                records.read(view -> require(view, offer.credential.user)).subject(), key, offer.serial);
    }

    Member authenticate(Caller caller, String role) throws IOException {
        Subject subject = caller.as(role);
        String serial = Certificates.serialOf(caller.certificate());
        return records.read(view -> {
            Credential credential = Credential.KIND.find(view, serial).orElse(null);
            Account account = Account.KIND.find(view, subject.name()).orElse(null);
            if (credential == null || account == null || !credential.user.equals(subject.name())) {
                throw forbidden("the server does not know this credential; ask for a new invite");
            }
            if (credential.generation != account.generation()) {
                throw forbidden("this credential of " + subject.name() + " has been revoked");
            }
            return new Member(account, credential.isAppendOnly);
        });
    }

    List<String> keyManagerSerials() throws IOException {
        return records.read(view -> {
            var serials = new ArrayList<String>();
            for (Map.Entry<String, Credential> known :
                    Credential.OF_KEY_MANAGERS.all(view).entrySet()) {
                Credential credential = known.getValue();
                if (Account.KIND
                        .find(view, credential.user)
                        .filter(account -> account.generation() == credential.generation)
                        .isPresent()) {
                    serials.add(known.getKey());
                }
            }
            return serials;
        });
    }

    private Offer offerFor(Records.View view, String name, Application application) throws IOException {
        Offer offer = Offer.KIND
                .find(view, name)
                .orElseThrow(() -> forbidden("the server does not know this invite; ask for a new one"));
        Account account = require(view, offer.credential.user);
        if (offer.holder.length > 0 && !Arrays.equals(offer.holder, application.publicKey())) {
            throw forbidden("this invite has been used already; ask for a new one");
        }
        if (offer.holder.length == 0 && !clock.instant().isBefore(offer.expires)) {
            throw forbidden("this invite has expired; ask for a new one");
        }
        if (offer.credential.generation != account.generation()) {
            throw forbidden("this invite has been revoked");
        }
        if (!account.subject().role().equals(application.role())) {
            throw forbidden("this invite is for a " + account.subject().role());
        }
        if (!application.name().isEmpty() && !application.name().equals(account.name())) {
            throw new RefusedException(Reason.OUTDATED, "this invite is for " + account.name());
        }
        return offer;
    }

    private static Account accountFor(Records.View view, Guest guest) throws IOException {
        Account account = Account.KIND.find(view, guest.name).orElse(null);
        if (account == null) {
            // Random, so that after a record is lost neither another's snapshots nor a revoked credential come back.
            long number = new SecureRandom().nextLong(PackStore.SOLE_OWNER + 1, 1L << 47);
            var subject = new Subject(
                    guest.role, guest.name, Objects.requireNonNullElse(guest.domain, Account.DEFAULT_DOMAIN));
            account = new Account(subject, number, Account.NO_QUOTA, number, false);
        }
        if (!account.subject().role().equals(guest.role)) {
            throw new IOException(guest.name + " is a " + account.subject().role() + " already; choose another name");
        }
        if (guest.domain != null && !guest.domain.equals(account.domain())) {
            throw new IOException(guest.name + " belongs to the domain " + account.domain() + ", which cannot change");
        }
        return (guest.quota == null ? account : account.withQuota(guest.quota)).admitted();
    }

    private static Account require(Records.View view, String name) throws IOException {
        return Account.KIND
                .find(view, name)
                .orElseThrow(() -> new IOException("there is no user " + name + "; see 'kerf user list'"));
    }

    private static PublicKey keyOf(Application application) throws RefusedException {
        try {
            if (application.publicKey().length <= 256) {
                return Certificates.publicKey(application.publicKey());
            }
        } catch (GeneralSecurityException notAKey) {
            // Refused below.
        }
        throw new RefusedException(Reason.MALFORMED, "the request holds no elliptic-curve public key");
    }

    /** Keyed, so that reading the store reveals no invite and writing to it forges none. */
    private String nameOf(Secret token) {
        return HexFormat.of().formatHex(inviteKey.mac(token.toBytes()), 0, 20);
    }

    private static RefusedException forbidden(String message) {
        return new RefusedException(Reason.FORBIDDEN, message);
    }
}
