package io.kerf.remote.protocol;

import static io.kerf.remote.rpc.Codec.EMPTY;
import static io.kerf.remote.rpc.Codec.FLAG;
import static io.kerf.remote.rpc.Codec.SECRET;

import io.kerf.keys.EpochState;
import io.kerf.keys.Secret;
import io.kerf.remote.rpc.Codec;
import io.kerf.remote.rpc.Codec.Nothing;
import io.kerf.remote.rpc.Method;
import io.kerf.store.local.StoreConfig;
import io.kerf.store.wire.WireReader;
import io.kerf.store.wire.WireWriter;
import java.io.IOException;
import java.time.Duration;
import java.util.List;

/** Joining a storage server, and what it tells those who have. */
public final class AccountCalls {
    /**
     * A newcomer's request for a certificate.
     *
     * @param name whom the invite must be for, or empty for anyone; an invite for another is not spent
     */
    public record Application(Secret token, byte[] publicKey, String role, String name) {}

    /** The newcomer's certificate, and the authority's. */
    public record Issued(byte[] certificate, byte[] authority) {}

    /**
     * How a user is to work with the server.
     *
     * @param keyManager its address, or empty if the server hosts it
     * @param keyManagerSerials of the key managers' certificates that have not been revoked
     */
    public record Terms(
            String storeId,
            int packSize,
            String chunker,
            int messageBytes,
            int objectBatch,
            int keyBatch,
            boolean takesProofs,
            boolean isStrict,
            String keyManager,
            List<String> keyManagerSerials,
            EpochState epoch,
            Enclaves enclaves) {
        /** Checked only here, so that a later server's chunker does not keep this client from restoring. */
        public String checkedChunker() throws IOException {
            try {
                return SharedChunker.checked(chunker);
            } catch (IllegalArgumentException refused) {
                throw new IOException(
                        "this Kerf cannot save with the server's chunker: " + refused.getMessage(), refused);
            }
        }
    }

    /**
     * What the server demands of enclaves.
     *
     * @param keyManager the measurement that it must attest, or empty
     * @param accepted the statuses beside UpToDate
     */
    public record Enclaves(String keyManager, List<String> accepted, Duration interval, boolean trustsProvers) {}

    /** All that a key manager learns of an epoch. */
    public record EpochKey(long epoch, Secret key) {}

    private static final String SERVICE = "kerf.v1.Accounts/";

    private static final Codec<EpochState> STATE = new Codec<>(
            (out, state) -> SECRET.write(out.number(state.first()).number(state.epoch()), state.state()),
            in -> new EpochState(in.number(), in.number(), SECRET.read(in)));

    private static final Codec<Enclaves> ENCLAVES = new Codec<>(
            (out, it) -> {
                Codec.TEXT.list().write(out.text(it.keyManager), it.accepted);
                FLAG.write(out.number(it.interval.toMillis()), it.trustsProvers);
            },
            in -> new Enclaves(in.text(), Codec.TEXT.list().read(in), Duration.ofMillis(in.number()), FLAG.read(in)));

    public static final Method<Application, Issued> ENROL = new Method<>(
            SERVICE + "Enrol",
            new Codec<>(
                    (out, it) -> out.raw(it.token.toBytes())
                            .bytes(it.publicKey)
                            .text(it.role)
                            .text(it.name),
                    in -> new Application(SECRET.read(in), in.bytes(), in.text(), in.text())),
            new Codec<>(
                    (out, it) -> out.bytes(it.certificate).bytes(it.authority),
                    in -> new Issued(in.bytes(), in.bytes())));

    public static final Method<Nothing, Terms> TERMS =
            new Method<>(SERVICE + "Terms", EMPTY, new Codec<>(AccountCalls::writeTerms, AccountCalls::readTerms));

    public static final Method<Nothing, Secret> DOMAIN_SECRET = new Method<>(SERVICE + "DomainSecret", EMPTY, SECRET);

    /** For users. */
    public static final Method<Nothing, EpochState> EPOCH_STATE = new Method<>(SERVICE + "EpochState", EMPTY, STATE);

    /** For key managers. */
    public static final Method<Nothing, EpochKey> EPOCH_KEY = new Method<>(
            SERVICE + "EpochKey",
            EMPTY,
            new Codec<>(
                    (out, it) -> SECRET.write(out.number(it.epoch), it.key),
                    in -> new EpochKey(in.number(), SECRET.read(in))));

    private AccountCalls() {}

    private static void writeTerms(WireWriter out, Terms terms) {
        out.text(terms.storeId).number(terms.packSize).text(terms.chunker);
        out.number(terms.messageBytes).number(terms.objectBatch).number(terms.keyBatch);
        FLAG.write(out, terms.takesProofs);
        FLAG.write(out, terms.isStrict);
        Codec.TEXT.list().write(out.text(terms.keyManager), terms.keyManagerSerials);
        STATE.write(out, terms.epoch);
        ENCLAVES.write(out, terms.enclaves);
    }

    private static Terms readTerms(WireReader in) throws IOException {
        return new Terms(
                in.text(),
                positive(in, StoreConfig.MAX_PACK_SIZE),
                in.text(),
                positive(in, Integer.MAX_VALUE),
                positive(in, StoreCalls.MAX_BATCH),
                positive(in, KeyCalls.MAX_BATCH),
                FLAG.read(in),
                FLAG.read(in),
                in.text(),
                Codec.TEXT.list().read(in),
                STATE.read(in),
                ENCLAVES.read(in));
    }

    private static int positive(WireReader in, int limit) throws IOException {
        int value = in.count(limit);
        WireReader.require(value > 0, "a size is zero");
        return value;
    }
}
