package io.kerf.keys.attest;

import io.kerf.keys.Secret;
import io.kerf.keys.attest.dcap.AttestationException;
import io.kerf.keys.attest.dcap.Collateral;
import java.security.PublicKey;
import java.time.Instant;
import java.time.InstantSource;

/** How clients and the storage server check a {@link KeyManagerEnclave}. Thread-safe. */
public record KeyManagerVerifier(Policy policy, InstantSource clock) {
    /** The storage server's share, which only the attested enclave can read, and the time that it is lent for. */
    public record Release(byte[] answer, Lease lease) {}

    /**
     * For a client, before it sends any request.
     *
     * @param tlsKey the key from the TLS handshake, never one from a message
     * @return how long connections to that key may be trusted
     */
    public Lease check(Challenge challenge, byte[] quote, Collateral collateral, PublicKey tlsKey)
            throws AttestationException {
        Instant now = clock.instant();
        return policy.check(quote, collateral, Binding.ofTlsKey(challenge.spend(now), tlsKey), now);
    }

    /** For the storage server. Success also shows that the TLS key is the enclave's, so it can be certified. */
    public Release release(
            Secret share, Challenge challenge, SecretRequest request, Collateral collateral, PublicKey tlsKey)
            throws AttestationException {
        Instant now = clock.instant();
        byte[] binding = Binding.ofShareRequest(challenge.spend(now), tlsKey, request.exchangeKey());
        Lease lease = policy.check(request.quote(), collateral, binding, now);
        return new Release(Exchange.send(new Grant(share, lease), request.exchangeKey()), lease);
    }
}
