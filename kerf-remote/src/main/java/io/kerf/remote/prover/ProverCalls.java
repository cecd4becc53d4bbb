package io.kerf.remote.prover;

import static io.kerf.remote.rpc.Codec.BYTES;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.keys.Secret;
import io.kerf.keys.attest.Proof;
import io.kerf.remote.protocol.AttestationCalls;
import io.kerf.remote.protocol.AttestationCalls.Evidence;
import io.kerf.remote.protocol.StoreCalls;
import io.kerf.remote.rpc.Codec;
import io.kerf.remote.rpc.Codec.Nothing;
import io.kerf.remote.rpc.Method;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;

/** A request is two frames, a method's name and its argument. A reply is an error message, or none and a result. */
final class ProverCalls {
    /** Whose prover to be. The server's authority tells one server's users from another's. */
    record Subscriber(String pin, String user) {}

    /** Objects to vouch for. */
    record Batch(Secret nonce, List<byte[]> objects) {}

    private static final int MAX_FRAME_BYTES = 128 << 20;
    private static final Codec<List<byte[]>> OBJECTS = BYTES.list(StoreCalls.MAX_BATCH);

    /** Answers whether the prover should attest, as it must at first and half-way through each interval. */
    static final Method<Subscriber, Boolean> SELECT = new Method<>(
            "Select",
            new Codec<>((out, it) -> out.text(it.pin).text(it.user), in -> new Subscriber(in.text(), in.text())),
            Codec.FLAG);

    static final Method<Secret, Evidence> REQUEST_KEY =
            new Method<>("RequestKey", Codec.SECRET, AttestationCalls.EVIDENCE);

    static final Method<byte[], Nothing> ACCEPT_KEY = new Method<>("AcceptKey", BYTES, Codec.EMPTY);

    static final Method<Batch, Proof> PROVE = new Method<>(
            "Prove",
            new Codec<>(
                    (out, it) -> OBJECTS.write(out.raw(it.nonce.toBytes()), it.objects),
                    in -> new Batch(Codec.SECRET.read(in), OBJECTS.read(in))),
            AttestationCalls.PROOF);

    private ProverCalls() {}

    static void write(OutputStream stream, String head, byte[] body) throws IOException {
        var out = new DataOutputStream(stream);
        for (byte[] frame : List.of(head.getBytes(UTF_8), body)) {
            out.writeInt(frame.length);
            out.write(frame);
        }
        out.flush();
    }

    /** Throws {@link EOFException} if the other side has gone. */
    static byte[] readFrame(InputStream stream) throws IOException {
        var in = new DataInputStream(stream);
        int length = in.readInt();
        if (length < 0 || length > MAX_FRAME_BYTES) {
            throw new IOException("the pipe between client and prover carries something other than their messages");
        }
        byte[] frame = new byte[length];
        in.readFully(frame);
        return frame;
    }
}
