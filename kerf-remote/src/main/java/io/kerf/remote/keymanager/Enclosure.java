package io.kerf.remote.keymanager;

import io.kerf.keys.Secret;
import io.kerf.keys.attest.KeyManagerEnclave;
import io.kerf.keys.attest.Platform;
import io.kerf.keys.attest.UnsealableException;
import io.kerf.keys.attest.dcap.AttestationException;
import io.kerf.remote.trust.PrivateFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.InstantSource;
import java.util.Locale;
import java.util.function.Consumer;

/**
 * The enclave around a key manager, and what its manifest fixes. The host controls all else, the folder included.
 *
 * @param pin of the one authority whose storage servers it believes
 * @param shareId of the one own share that it takes, so that nobody can run the same code with a share of their choice
 */
public record Enclosure(Platform platform, String pin, String shareId) {
    /** The operator's copy of the own share. It is needed only while there is nothing to unseal. */
    public static final String SHARE_FILE = "own-share.pem";

    static final String SEALED_FILE = "keymanager.sealed";

    public Enclosure {
        shareId = shareId.strip().toLowerCase(Locale.ROOT);
        if (!shareId.matches("[0-9a-f]{64}")) {
            throw new IllegalArgumentException(
                    "a share's ID has 64 hexadecimal digits, as 'kerf attest share' prints it");
        }
    }

    /** Unseals the state, or begins one from the operator's copy of the share. */
    KeyManagerEnclave open(Path folder, Consumer<String> warn) throws IOException {
        Path sealed = folder.resolve(SEALED_FILE);
        Path copy = folder.resolve(SHARE_FILE);
        Secret share = Files.exists(copy) ? PrivateFiles.readSecret(copy) : null;
        if (share != null) {
            requireOurs(KeyManagerEnclave.idOf(share), copy);
        } else if (Files.notExists(sealed)) {
            throw new AttestationException(
                    "the first start needs the key manager's own share in " + copy + "; 'kerf attest share' makes one");
        }
        KeyManagerEnclave enclave;
        try {
            enclave = KeyManagerEnclave.open(platform, sealed, share, InstantSource.system());
        } catch (UnsealableException lost) {
            if (share == null) {
                throw new AttestationException(
                        lost.getMessage() + "; put your copy of the own share in " + copy + ", with a new invite",
                        lost);
            }
            Files.move(sealed, folder.resolve(SEALED_FILE + ".old"), StandardCopyOption.REPLACE_EXISTING);
            warn.accept(lost.getMessage() + ", so it is set aside and made anew from " + copy);
            enclave = KeyManagerEnclave.open(platform, sealed, share, InstantSource.system());
        }
        requireOurs(enclave.shareId(), sealed);
        if (share != null) {
            warn.accept("the own share is sealed; move " + copy + " off this machine, and keep it");
        }
        return enclave;
    }

    private void requireOurs(String found, Path file) throws AttestationException {
        AttestationException.require(
                found.equals(shareId), file + " holds the share " + found + ", not this key manager's " + shareId);
    }
}
