package io.kerf.keys.attest;

import io.kerf.keys.Digests;
import io.kerf.keys.attest.dcap.AttestationException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The ownership prover on a client. It vouches only for IDs that it computed itself. Thread-safe. */
public final class ProverEnclave {
    private record Session(Grant grant, long attestedAt) {}

    private final Platform platform;
    private final SealedFile file;
    private final String user;
    private final InstantSource clock;
    private volatile @Nullable Session session;
    private @Nullable Exchange pending;

    private ProverEnclave(Platform platform, SealedFile file, String user, InstantSource clock) {
        this.platform = platform;
        this.file = file;
        this.user = user;
        this.clock = clock;
    }

    /** Resumes from the sealed file if it can. Each pair of user and server needs its own file. */
    public static ProverEnclave open(Platform platform, Path stateFile, String user, InstantSource clock)
            throws IOException {
        var prover = new ProverEnclave(platform, new SealedFile(platform, stateFile, "prover 1 " + user), user, clock);
        try {
            prover.session = prover.file.read().map(ProverEnclave::decode).orElse(null);
        } catch (UnsealableException unsealable) {
            // The next attestation replaces all that the file held.
        }
        return prover;
    }

    /** Empty if the prover must attest before it can prove. */
    public Optional<Lease> lease() {
        return current().map(current -> current.grant.lease());
    }

    /** Starts an attestation to the storage server, in place of any unfinished one. */
    public synchronized SecretRequest requestKey(byte[] nonce) throws AttestationException {
        var exchange = new Exchange();
        byte[] quote = platform.quote(Binding.ofProver(nonce, user, exchange.publicKey()));
        pending = exchange;
        return new SecretRequest(quote, exchange.publicKey());
    }

    public synchronized void acceptKey(byte[] answer) throws IOException {
        if (pending == null) {
            throw new AttestationException("the prover did not ask for a key");
        }
        Grant granted = pending.receive(answer);
        pending = null;
        Instant attestedAt = granted.lease().start();
        var next = new Session(granted.startingAt(clock.instant()), attestedAt.toEpochMilli());
        file.write(Parts.join(next.grant.toBytes(), Parts.of(next.attestedAt)));
        session = next;
    }

    /** Hashes whole objects, and vouches for their IDs under the server's nonce. */
    public Proof prove(byte[] nonce, List<byte[]> objects) throws AttestationException {
        Session current = current()
                .orElseThrow(() -> new AttestationException("the prover has no current attestation by the server"));
        Proof.checkCount(objects.size());
        List<byte[]> ids = objects.stream().map(Digests.sha256()::digest).toList();
        return new Proof(current.attestedAt, ids, Proof.mac(current.grant.secret(), nonce, ids));
    }

    private Optional<Session> current() {
        return Optional.ofNullable(session).filter(known -> known.grant.lease().covers(clock.instant()));
    }

    private static Session decode(byte[] saved) {
        var parts = new Parts(saved);
        return new Session(
                Grant.fromBytes(parts.next()), ByteBuffer.wrap(parts.next()).getLong());
    }
}
