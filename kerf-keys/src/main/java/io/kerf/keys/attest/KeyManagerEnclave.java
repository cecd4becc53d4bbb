package io.kerf.keys.attest;

import static io.kerf.keys.attest.dcap.AttestationException.require;

import io.kerf.keys.Secret;
import io.kerf.keys.attest.dcap.AttestationException;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.spec.ECGenParameterSpec;
import java.security.spec.PKCS8EncodedKeySpec;
import java.security.spec.X509EncodedKeySpec;
import java.time.InstantSource;
import java.util.HexFormat;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The key manager's side of attestation. It has a TLS key that was made inside the enclave, and a secret combined from
 * its own share and the storage server's. Thread-safe.
 */
public final class KeyManagerEnclave {
    private final Platform platform;
    private final SealedFile file;
    private final InstantSource clock;
    private final Secret ownShare;
    private final KeyPair tlsKey;
    private volatile @Nullable Grant serversShare;
    private @Nullable Exchange pending;

    private KeyManagerEnclave(
            Platform platform, SealedFile file, InstantSource clock, Secret ownShare, KeyPair tlsKey) {
        this.platform = platform;
        this.file = file;
        this.clock = clock;
        this.ownShare = ownShare;
        this.tlsKey = tlsKey;
    }

    /**
     * Resumes from the sealed file, or creates it. A file that cannot be unsealed is an error and is left alone, since
     * starting afresh would change every key.
     *
     * @param firstShare the own share, which is needed only if the file does not exist yet
     */
    public static KeyManagerEnclave open(
            Platform platform, Path stateFile, @Nullable Secret firstShare, InstantSource clock) throws IOException {
        var file = new SealedFile(platform, stateFile, "key manager 1");
        Optional<byte[]> saved = file.read();
        try {
            if (saved.isEmpty()) {
                if (firstShare == null) {
                    throw new AttestationException(stateFile + " is missing, and there is no share to begin with");
                }
                var generator = KeyPairGenerator.getInstance("EC");
                generator.initialize(new ECGenParameterSpec("secp256r1"));
                var enclave = new KeyManagerEnclave(platform, file, clock, firstShare, generator.generateKeyPair());
                enclave.save(new byte[0]);
                return enclave;
            }
            var parts = new Parts(saved.get());
            Secret ownShare = Secret.of(parts.next());
            var keys = KeyFactory.getInstance("EC");
            var tlsKey = new KeyPair(
                    keys.generatePublic(new X509EncodedKeySpec(parts.next())),
                    keys.generatePrivate(new PKCS8EncodedKeySpec(parts.next())));
            var enclave = new KeyManagerEnclave(platform, file, clock, ownShare, tlsKey);
            byte[] grant = parts.next();
            enclave.serversShare = grant.length == 0 ? null : Grant.fromBytes(grant);
            return enclave;
        } catch (GeneralSecurityException impossible) {
            throw new IllegalStateException(impossible);
        }
    }

    /** Tells shares apart, and gives nothing away. */
    public static String idOf(Secret share) {
        return HexFormat.of().formatHex(share.derive("kerf share id 1").toBytes());
    }

    public String shareId() {
        return idOf(ownShare);
    }

    /** The P-256 key to serve TLS with. Its private half must never be written anywhere. */
    public KeyPair tlsKey() {
        return tlsKey;
    }

    /** A quote that binds the TLS key and a client's nonce. */
    public byte[] attest(byte[] nonce) throws AttestationException {
        return platform.quote(Binding.ofTlsKey(nonce, tlsKey.getPublic()));
    }

    /** Starts an attestation to the storage server, in place of any unfinished one. */
    public synchronized SecretRequest requestShare(byte[] nonce) throws AttestationException {
        var exchange = new Exchange();
        byte[] quote = platform.quote(Binding.ofShareRequest(nonce, tlsKey.getPublic(), exchange.publicKey()));
        pending = exchange;
        return new SecretRequest(quote, exchange.publicKey());
    }

    /** Takes the answer, which must come over a connection that authenticated the storage server. */
    public synchronized void acceptShare(byte[] answer) throws IOException {
        if (pending == null) {
            throw new AttestationException("the key manager did not ask for a share");
        }
        Grant granted = pending.receive(answer).startingAt(clock.instant());
        pending = null;
        Grant earlier = serversShare;
        require(
                earlier == null || earlier.secret().equals(granted.secret()),
                "the storage server sent another share than before, which would change every key");
        save(granted.toBytes());
        serversShare = granted;
    }

    /** Empty if the key manager must attest before it can answer. */
    public Optional<Lease> lease() {
        return current().map(Grant::lease);
    }

    /** The combined secret, while the attestation lasts. Ask again for each batch. */
    public Secret secret() throws AttestationException {
        Grant grant = current()
                .orElseThrow(() ->
                        new AttestationException("the key manager has no current attestation by the storage server"));
        return ownShare.derive(
                Parts.join(Parts.of("kerf key manager secret 1"), grant.secret().toBytes()));
    }

    private Optional<Grant> current() {
        return Optional.ofNullable(serversShare).filter(grant -> grant.lease().covers(clock.instant()));
    }

    private void save(byte[] grant) throws IOException {
        file.write(Parts.join(
                ownShare.toBytes(),
                tlsKey.getPublic().getEncoded(),
                tlsKey.getPrivate().getEncoded(),
                grant));
    }
}
