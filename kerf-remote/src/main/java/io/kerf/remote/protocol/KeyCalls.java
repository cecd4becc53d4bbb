package io.kerf.remote.protocol;

import static io.kerf.remote.rpc.Codec.SECRET;

import io.kerf.keys.Secret;
import io.kerf.remote.rpc.Codec;
import io.kerf.remote.rpc.Method;
import io.kerf.remote.trust.Certificates;
import io.kerf.store.wire.WireWriter;
import java.security.cert.X509Certificate;
import java.util.List;

/** Asking a key manager. */
public final class KeyCalls {
    public static final int MAX_BATCH = 1 << 16;

    /**
     * A batch of 32-byte values.
     *
     * @param pass from {@link #pass}
     */
    public record Request(long epoch, Secret pass, List<byte[]> values) {}

    private static final Codec<List<byte[]>> VALUES =
            new Codec<byte[]>(WireWriter::raw, in -> in.raw(Secret.BYTES)).list(MAX_BATCH);

    private static final Codec<Request> REQUEST = new Codec<>(
            (out, it) -> VALUES.write(out.number(it.epoch).raw(it.pass.toBytes()), it.values),
            in -> new Request(in.number(), SECRET.read(in), VALUES.read(in)));

    /** An HMAC of each value. A refusal as outdated has the key manager's epoch for its detail. */
    public static final Method<Request, List<byte[]>> DERIVE = new Method<>("kerf.v1.Keys/Derive", REQUEST, VALUES);

    /** The same for strict mode, where the values are blinded group elements. */
    public static final Method<Request, List<byte[]>> EVALUATE = new Method<>("kerf.v1.Keys/Evaluate", REQUEST, VALUES);

    private KeyCalls() {}

    /** Shows that the holder of this certificate has the epoch's key. It is of no use with another certificate. */
    public static Secret pass(Secret epochKey, X509Certificate holder) {
        return epochKey.derive("pass of " + Certificates.serialOf(holder));
    }
}
