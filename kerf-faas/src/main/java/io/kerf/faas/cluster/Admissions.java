package io.kerf.faas.cluster;

import io.kerf.faas.Json;
import io.kerf.faas.state.ClusterState;
import io.kerf.faas.state.EmbeddedState;
import io.kerf.faas.state.Records;
import io.kerf.remote.protocol.AccountCalls;
import io.kerf.remote.rpc.Caller;
import io.kerf.remote.rpc.RefusedException;
import io.kerf.remote.rpc.RefusedException.Reason;
import io.kerf.remote.trust.Authority;
import io.kerf.remote.trust.Certificates;
import io.kerf.remote.trust.Identity;
import io.kerf.remote.trust.Invite;
import io.kerf.remote.trust.PrivateFiles;
import io.kerf.remote.trust.Subject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.PublicKey;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Who may be an agent. It lies in the controller's folder with the authority's key, and never in Redis. Commands
 * change it while the controller runs, so every answer is read from the disk.
 */
public final class Admissions {
    public static final Duration INVITE_LIFETIME = Duration.ofHours(24);

    private static final String AUTHORITY = "authority.pem";

    private final Authority authority;
    private final InstantSource clock;
    private final Records invites;
    private final Records agents;
    private final Records revoked;

    /** {@code holder} is the public key that has spent it, or empty. */
    private record Invitation(String name, long expiresMillis, String serial, byte[] holder) {}

    /** {@code listed} tells an agent of the cluster file from one that was invited. */
    private record Member(String serial, boolean listed) {}

    private Admissions(Path folder, InstantSource clock) throws IOException {
        this.clock = clock;
        authority = Authority.read(folder.resolve(AUTHORITY));
        try (ClusterState files = new EmbeddedState(folder)) {
            invites = files.records("invites");
            agents = files.records("agents");
            revoked = files.records("revoked");
        }
    }

    /** Of the controller that runs, or has run, with this {@code --dir}. */
    public static Admissions of(Path controllerFolder, InstantSource clock) throws IOException {
        Path folder = folderIn(controllerFolder);
        if (Files.notExists(folder.resolve(AUTHORITY))) {
            throw new IOException("no controller has run in " + controllerFolder
                    + "; start one with 'kerf faas controller --dir " + controllerFolder + "'");
        }
        return new Admissions(folder, clock);
    }

    static Admissions create(Path controllerFolder, InstantSource clock) throws IOException {
        Path file = folderIn(controllerFolder).resolve(AUTHORITY);
        if (Files.notExists(file)) {
            Authority.generate().write(file);
        }
        return of(controllerFolder, clock);
    }

    /** Good for one agent. If one of that name exists, the newcomer replaces it. */
    public Invite invite(String name) throws IOException {
        Invite invite = Invite.fresh(authority);
        long expires = clock.instant().plus(INVITE_LIFETIME).toEpochMilli();
        put(
                invites,
                keyOf(invite),
                new Invitation(Subject.parseName(name), expires, Authority.newSerial(), new byte[0]));
        return invite;
    }

    /** Ends an agent's credential and its open invites. */
    public synchronized void revoke(String typedName) throws IOException {
        String name = Subject.parseName(typedName);
        boolean known = dismiss(name);
        for (Map.Entry<String, byte[]> record : invites.all().entrySet()) {
            if (Json.MAPPER.readValue(record.getValue(), Invitation.class).name.equals(name)) {
                invites.remove(record.getKey());
                known = true;
            }
        }
        if (!known) {
            throw new IOException("there is no agent named " + name);
        }
    }

    /** Writes {@code NAME.pem} for each listed agent that has no credential yet, and revokes those no longer listed. */
    synchronized void list(Set<String> names, Path credentials) throws IOException {
        for (String name : agents.all().keySet()) {
            if (!names.contains(name) && member(name).filter(Member::listed).isPresent()) {
                dismiss(name);
                Files.deleteIfExists(credentials.resolve(name + ".pem"));
            }
        }
        for (String name : names) {
            if (member(name).isEmpty()) {
                Identity identity = authority.issue(subject(name));
                PrivateFiles.write(credentials.resolve(name + ".pem"), identity.toPem());
                put(agents, name, new Member(Certificates.serialOf(identity.certificate()), true));
            }
        }
    }

    /** The same key may ask again, since the first answer may have been lost. */
    synchronized AccountCalls.Issued enrol(AccountCalls.Application application) throws IOException {
        String key = keyOf(new Invite(authority.pin(), application.token()));
        Invitation invitation = get(invites, key, Invitation.class)
                .filter(_ -> application.role().equals(Calls.AGENT))
                .orElseThrow(() -> forbidden("the controller does not know this invite"));
        if (invitation.holder.length > 0 && !Arrays.equals(invitation.holder, application.publicKey())) {
            throw forbidden("this invite has been used; make another with 'kerf faas invite'");
        }
        if (clock.millis() > invitation.expiresMillis
                || revoked.get(invitation.serial).isPresent()) {
            throw forbidden("this invite has expired; make another with 'kerf faas invite'");
        }
        PublicKey holder;
        try {
            holder = Certificates.publicKey(application.publicKey());
        } catch (GeneralSecurityException e) {
            throw new RefusedException(Reason.MALFORMED, "the public key is not valid");
        }
        String name = invitation.name;
        put(invites, key, new Invitation(name, invitation.expiresMillis, invitation.serial, application.publicKey()));
        if (!isCurrent(name, invitation.serial)) {
            dismiss(name);
            put(agents, name, new Member(invitation.serial, false));
        }
        return new AccountCalls.Issued(
                Certificates.encode(authority.issue(subject(name), holder, invitation.serial)),
                Certificates.encode(authority.certificate()));
    }

    /** The name of the agent that calls. */
    String check(Caller caller) throws IOException {
        String name = caller.as(Calls.AGENT).name();
        if (!isCurrent(name, Certificates.serialOf(caller.certificate()))) {
            throw forbidden("agent " + name + " has been revoked or replaced");
        }
        return name;
    }

    Set<String> names() throws IOException {
        return agents.all().keySet();
    }

    List<String> revokedSerials() throws IOException {
        return List.copyOf(revoked.all().keySet());
    }

    Identity controllerIdentity() {
        return authority.issue(Subject.ofRole(Calls.CONTROLLER));
    }

    private boolean isCurrent(String name, String serial) throws IOException {
        return member(name).filter(member -> member.serial.equals(serial)).isPresent();
    }

    private boolean dismiss(String name) throws IOException {
        Optional<Member> member = member(name);
        if (member.isPresent()) {
            revoked.put(member.get().serial, new byte[0]);
            agents.remove(name);
        }
        return member.isPresent();
    }

    private Optional<Member> member(String name) throws IOException {
        return get(agents, name, Member.class);
    }

    private static <T> Optional<T> get(Records table, String key, Class<T> type) throws IOException {
        Optional<byte[]> bytes = table.get(key);
        return bytes.isEmpty() ? Optional.empty() : Optional.of(Json.MAPPER.readValue(bytes.get(), type));
    }

    private static void put(Records table, String key, Object value) throws IOException {
        table.put(key, Json.MAPPER.writeValueAsBytes(value));
    }

    /** The token itself is not kept. */
    private static String keyOf(Invite invite) {
        return HexFormat.of().formatHex(invite.token().derive("record").toBytes());
    }

    private static Subject subject(String name) {
        return new Subject(Calls.AGENT, name, "kerf");
    }

    private static Path folderIn(Path controllerFolder) {
        return controllerFolder.resolve("kerf-state").resolve("trust");
    }

    private static RefusedException forbidden(String message) {
        return new RefusedException(Reason.FORBIDDEN, message);
    }
}
