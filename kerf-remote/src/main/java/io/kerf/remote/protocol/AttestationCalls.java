package io.kerf.remote.protocol;

import static io.kerf.remote.rpc.Codec.BYTES;
import static io.kerf.remote.rpc.Codec.EMPTY;

import io.kerf.keys.Secret;
import io.kerf.keys.attest.Proof;
import io.kerf.keys.attest.SecretRequest;
import io.kerf.keys.attest.dcap.AttestationException;
import io.kerf.keys.attest.dcap.Collateral;
import io.kerf.remote.rpc.Codec;
import io.kerf.remote.rpc.Codec.Nothing;
import io.kerf.remote.rpc.Method;
import io.kerf.remote.rpc.RefusedException;
import io.kerf.store.ObjectId;
import io.kerf.store.wire.WireWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Enclaves showing what they are. A storage server keeps one challenge for each connection. */
public final class AttestationCalls {
    /**
     * A quote, with Intel's documents for the platform that made it.
     *
     * @param exchangeKey to which a secret is to be encrypted; empty if none is asked for
     */
    public record Evidence(byte[] quote, byte[] exchangeKey, String collateral) {
        /** Where an enclave's host keeps the collateral. It is read for each quote, so it can be replaced at any time. */
        public static final String COLLATERAL_FILE = "collateral.json";

        public static Evidence of(SecretRequest request, Path folder) throws IOException {
            return new Evidence(request.quote(), request.exchangeKey(), collateralIn(folder));
        }

        public static String collateralIn(Path folder) throws IOException {
            Path file = folder.resolve(COLLATERAL_FILE);
            AttestationException.require(
                    Files.exists(file), "attestation needs Intel's collateral for this platform in " + file);
            return Collateral.read(file).toJson();
        }

        public SecretRequest request() {
            return new SecretRequest(quote, exchangeKey);
        }
    }

    public static final Codec<Evidence> EVIDENCE = new Codec<>(
            (out, it) -> out.bytes(it.quote).bytes(it.exchangeKey).text(it.collateral),
            in -> new Evidence(in.bytes(), in.bytes(), in.text()));

    private static final Codec<List<byte[]>> IDS =
            new Codec<byte[]>(WireWriter::raw, in -> in.raw(ObjectId.BYTES)).list(StoreCalls.MAX_BATCH);

    public static final Codec<Proof> PROOF =
            new Codec<>((out, it) -> IDS.write(out.number(it.attestedAt()).bytes(it.mac()), it.ids()), in -> {
                long attestedAt = in.number();
                byte[] mac = in.bytes();
                return new Proof(attestedAt, IDS.read(in), mac);
            });

    private static final String SERVICE = "kerf.v1.Attestation/";

    /** A fresh nonce from the storage server, in place of this connection's last. */
    public static final Method<Nothing, Secret> CHALLENGE = new Method<>(SERVICE + "Challenge", EMPTY, Codec.SECRET);

    /** A key manager answers the challenge, and gets the storage server's share. */
    public static final Method<Evidence, byte[]> RELEASE_SHARE =
            new Method<>(SERVICE + "ReleaseShare", EVIDENCE, BYTES);

    /** A user's prover answers the challenge, and gets its key. */
    public static final Method<Evidence, byte[]> ADMIT_PROVER = new Method<>(SERVICE + "AdmitProver", EVIDENCE, BYTES);

    /** A key manager answers a client's nonce with a quote that binds its TLS key. */
    public static final Method<Secret, Evidence> QUOTE = new Method<>(SERVICE + "Quote", Codec.SECRET, EVIDENCE);

    private static final int ATTEMPTS = 3;

    /** Gets a challenge and answers it. */
    public interface Attempt<T> {
        T run() throws IOException;
    }

    private AttestationCalls() {}

    /** A challenge is lost with its connection, and spent by a call whose reply was lost. */
    public static <T> T withFreshChallenge(Attempt<T> exchange) throws IOException {
        for (int attempt = 1; ; attempt++) {
            try {
                return exchange.run();
            } catch (RefusedException refusal) {
                if (refusal.reason() != RefusedException.Reason.OUTDATED || attempt == ATTEMPTS) {
                    throw refusal;
                }
            }
        }
    }
}
