package io.kerf.remote.client;

import io.kerf.backup.Passwords;
import io.kerf.keys.KeyFile;
import io.kerf.keys.Keyring;
import io.kerf.keys.Secret;
import io.kerf.remote.protocol.Roles;
import io.kerf.remote.rpc.Address;
import io.kerf.remote.rpc.RefusedException;
import io.kerf.remote.rpc.RefusedException.Reason;
import io.kerf.remote.trust.Identity;
import io.kerf.remote.trust.Invite;
import io.kerf.remote.trust.PrivateFiles;
import io.kerf.text.Failures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * A server as one account of one machine knows it.
 *
 * @param addresses of servers that share one store and one identity
 * @param folder where the account keeps its enrolments
 * @param patience how long to wait for a server that has gone away
 */
public record Remote(List<Address> addresses, Path folder, Duration patience) {
    public Remote(Address address, Path folder, Duration patience) {
        this(List.of(address), folder, patience);
    }

    /** Asks for a password: one to choose, or the one that the user has. */
    public interface PasswordPrompt {
        String ask(boolean isNew) throws IOException;
    }

    /** The outcome of enrolling. {@code isNew} is false for a user who had a key already. */
    public record Joined(String user, String storeId, boolean isNew) {}

    /** An enrolment at any of the addresses holds for them all. */
    public Path enrolmentFile() {
        return enrolmentFiles().stream()
                .filter(Files::exists)
                .findFirst()
                .orElse(enrolmentFiles().getFirst());
    }

    public String url() {
        return "kerf://" + Address.join(addresses);
    }

    private List<Path> enrolmentFiles() {
        return addresses.stream()
                .map(address -> folder.resolve(address.host().replace(':', '-') + "_" + address.port() + ".pem"))
                .toList();
    }

    public RemoteStore open() throws IOException {
        return RemoteStore.open(addresses, enrolment(), patience);
    }

    public Enrolment enrolment() throws IOException {
        if (Files.notExists(enrolmentFile())) {
            throw new IOException("this machine is not enrolled at " + url()
                    + "; get an invite from 'kerf user add' on the server, and run 'kerf init --repo "
                    + url() + " --invite INVITE'");
        }
        return Enrolment.read(enrolmentFile());
    }

    public void save(Enrolment enrolment) throws IOException {
        for (Path file : enrolmentFiles()) {
            PrivateFiles.write(file, enrolment.toText());
        }
    }

    /** Spends an invite. A new user gets a keyring under a new password; one who has a keyring must open it. */
    public Joined enrol(Invite invite, PasswordPrompt password, KeyFile.Cost cost) throws IOException {
        var applicant = new Applicant(enrolmentFile(), invite);
        Identity identity = apply(applicant, invite);
        try (RemoteStore store =
                RemoteStore.open(addresses, new Enrolment(identity, false, Expectations.NONE), patience)) {
            var passwords = new Passwords(store, cost);
            boolean isNew = store.keyFiles().isEmpty();
            if (isNew && !store.snapshots().isEmpty()) {
                throw new IOException(
                        "this user has snapshots and no key file; put back a copy of the server's keys folder");
            } else if (isNew) {
                passwords.add(new Keyring(Secret.random(), store.domainSecret(), null), password.ask(true));
            } else {
                passwords.unlock(password.ask(false));
            }
            // A new invite must not make this machine demand less.
            Optional<Enrolment> earlier = earlierEnrolment();
            var enrolment = new Enrolment(
                    identity,
                    store.terms().isStrict()
                            || earlier.filter(Enrolment::isStrict).isPresent(),
                    earlier.map(Enrolment::expectations).orElse(Expectations.NONE));
            applicant.finish(enrolment.toText());
            save(enrolment);
            return new Joined(identity.subject().name(), store.id(), isNew);
        }
    }

    /** Another user's invite must not replace the credential that this account has for the same server. */
    private Identity apply(Applicant applicant, Invite invite) throws IOException {
        String current = currentUser(invite.pin());
        try {
            return applicant.apply(addresses, Roles.USER, current, patience);
        } catch (RefusedException refusal) {
            if (refusal.reason() != Reason.OUTDATED) {
                throw refusal;
            }
            throw new IOException(
                    refusal.getMessage() + ", and this account is enrolled as " + current
                            + "; use another XDG_CONFIG_HOME, or first remove " + enrolmentFile(),
                    refusal);
        }
    }

    private String currentUser(String pin) throws IOException {
        return earlierEnrolment()
                .map(Enrolment::identity)
                .filter(identity -> identity.pin().equals(pin))
                .map(identity -> identity.subject().name())
                .orElse("");
    }

    /** One that cannot be read may have demanded more than a new one would, so only its user may drop it. */
    private Optional<Enrolment> earlierEnrolment() throws IOException {
        try {
            return Files.exists(enrolmentFile()) ? Optional.of(Enrolment.read(enrolmentFile())) : Optional.empty();
        } catch (IOException damaged) {
            throw new IOException(Failures.describe(damaged) + ", or remove it to enrol afresh", damaged);
        }
    }
}
