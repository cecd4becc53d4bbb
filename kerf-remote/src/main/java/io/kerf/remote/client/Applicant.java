package io.kerf.remote.client;

import io.kerf.remote.protocol.AccountCalls;
import io.kerf.remote.protocol.Roles;
import io.kerf.remote.rpc.Address;
import io.kerf.remote.rpc.RpcClient;
import io.kerf.remote.trust.Certificates;
import io.kerf.remote.trust.Identity;
import io.kerf.remote.trust.Invite;
import io.kerf.remote.trust.PrivateFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPair;
import java.security.cert.CertificateException;
import java.time.Duration;
import java.util.List;

/**
 * Turns an invite into an identity. The new key is on the disk before the invite is spent and until the result is
 * saved, so an attempt that fails at any point can be repeated with the same invite.
 */
public final class Applicant {
    private final Path file;
    private final Path keyFile;
    private final Invite invite;

    /** {@code file} is where the result will go. */
    public Applicant(Path file, Invite invite) {
        this.file = file;
        this.keyFile = file.resolveSibling("pending-" + invite.brief() + ".pem");
        this.invite = invite;
    }

    /** {@code name} is whom the invite must be for, or empty. */
    public Identity apply(List<Address> servers, String role, String name, Duration patience) throws IOException {
        return certify(Certificates.keyPairIn(keyFile), invite, servers, role, name, patience);
    }

    /** The same for a key that its holder keeps by other means. */
    public static Identity certify(
            KeyPair keys, Invite invite, List<Address> servers, String role, String name, Duration patience)
            throws IOException {
        var application =
                new AccountCalls.Application(invite.token(), keys.getPublic().getEncoded(), role, name);
        try (var client = new RpcClient(new RpcClient.Target(servers, Roles.SERVER, invite.pin()), null, patience)) {
            AccountCalls.Issued issued = client.call(AccountCalls.ENROL, application);
            var identity = new Identity(
                    keys.getPrivate(),
                    Certificates.parse(issued.certificate()),
                    Certificates.parse(issued.authority()));
            if (!identity.pin().equals(invite.pin())) {
                throw new CertificateException("it names another authority");
            }
            return identity;
        } catch (CertificateException e) {
            throw new IOException("the server gave a certificate that is not valid: " + e.getMessage(), e);
        }
    }

    public void finish(String content) throws IOException {
        PrivateFiles.write(file, content);
        Files.deleteIfExists(keyFile);
    }
}
