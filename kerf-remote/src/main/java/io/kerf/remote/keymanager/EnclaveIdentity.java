package io.kerf.remote.keymanager;

import io.kerf.keys.attest.dcap.AttestationException;
import io.kerf.remote.client.Applicant;
import io.kerf.remote.protocol.Roles;
import io.kerf.remote.rpc.Address;
import io.kerf.remote.rpc.RpcClient;
import io.kerf.remote.trust.Identity;
import io.kerf.remote.trust.Invite;
import io.kerf.remote.trust.Pem;
import io.kerf.remote.trust.PrivateFiles;
import io.kerf.text.TextFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPair;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The certificate for a TLS key that never leaves its enclave. Unlike an ordinary identity, its file has no key. */
final class EnclaveIdentity {
    private static final String FILE = "enclave-certificate.pem";

    /** An enclave's arguments are measured, so its invite comes in a file. */
    private static final String INVITE_FILE = "invite";

    private EnclaveIdentity() {}

    /** Enrols if there is an invite that has not been used here. Only the authority with this pin is believed. */
    static Identity obtain(Path folder, KeyPair keys, String pin, List<Address> server, @Nullable Invite given)
            throws IOException {
        Path file = folder.resolve(FILE);
        Path inviteFile = folder.resolve(INVITE_FILE);
        Invite invite = given == null && Files.exists(inviteFile) ? Invite.parse(TextFile.text(inviteFile)) : given;
        if (invite != null && !KeyManager.cameFrom(file, invite)) {
            AttestationException.require(
                    invite.pin().equals(pin),
                    "the invite is from another authority than the one that this enclave trusts");
            Identity issued =
                    Applicant.certify(keys, invite, server, Roles.KEY_MANAGER, "", RpcClient.DEFAULT_PATIENCE);
            PrivateFiles.write(file, KeyManager.originOf(invite) + "\n" + issued.certificatesToPem());
        }
        Identity identity =
                Files.exists(file) ? Pem.read(file, blocks -> Identity.from(keys.getPrivate(), blocks)) : null;
        if (identity == null
                || !Arrays.equals(
                        identity.certificate().getPublicKey().getEncoded(),
                        keys.getPublic().getEncoded())) {
            throw new AttestationException("this enclave's key has no certificate; put a new invite from"
                    + " 'kerf user add NAME --key-manager' in " + inviteFile);
        }
        AttestationException.require(
                identity.pin().equals(pin), file + " is from another authority than the one that this enclave trusts");
        return identity;
    }
}
