package io.kerf.remote.prover;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.keys.Secret;
import io.kerf.keys.attest.Lease;
import io.kerf.keys.attest.Platform;
import io.kerf.keys.attest.ProverEnclave;
import io.kerf.remote.protocol.AttestationCalls.Evidence;
import io.kerf.remote.rpc.Codec.Nothing;
import io.kerf.store.ObjectId;
import io.kerf.text.Failures;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import org.jspecify.annotations.Nullable;

/** What runs in the prover's enclave. It trusts nothing that the client tells it. */
public final class ProverService {
    private final Platform platform;
    private final Path folder;
    private @Nullable ProverEnclave selected;

    /** The folder has the collateral, and gets a sealed file for each user of each server. */
    public ProverService(Platform platform, Path folder) {
        this.platform = platform;
        this.folder = folder;
    }

    /** Returns when the input ends. */
    public void serve(InputStream in, OutputStream out) throws IOException {
        while (true) {
            String method;
            byte[] request;
            try {
                method = new String(ProverCalls.readFrame(in), UTF_8);
                request = ProverCalls.readFrame(in);
            } catch (EOFException clientIsDone) {
                return;
            }
            String error = "";
            byte[] reply = new byte[0];
            try {
                reply = answer(method, request);
            } catch (IOException failure) {
                error = Failures.describe(failure);
            }
            ProverCalls.write(out, error, reply);
        }
    }

    private byte[] answer(String method, byte[] request) throws IOException {
        if (method.equals(ProverCalls.SELECT.name())) {
            return ProverCalls.SELECT
                    .reply()
                    .encode(select(ProverCalls.SELECT.request().decode(request)));
        }
        ProverEnclave prover = selected;
        if (prover == null) {
            throw new IOException("the client has named no user");
        } else if (method.equals(ProverCalls.REQUEST_KEY.name())) {
            Secret nonce = ProverCalls.REQUEST_KEY.request().decode(request);
            return ProverCalls.REQUEST_KEY.reply().encode(Evidence.of(prover.requestKey(nonce.toBytes()), folder));
        } else if (method.equals(ProverCalls.ACCEPT_KEY.name())) {
            prover.acceptKey(ProverCalls.ACCEPT_KEY.request().decode(request));
            return ProverCalls.ACCEPT_KEY.reply().encode(Nothing.NOTHING);
        } else if (method.equals(ProverCalls.PROVE.name())) {
            ProverCalls.Batch batch = ProverCalls.PROVE.request().decode(request);
            return ProverCalls.PROVE.reply().encode(prover.prove(batch.nonce().toBytes(), batch.objects()));
        }
        throw new IOException("the client is of another version than the prover");
    }

    private boolean select(ProverCalls.Subscriber subscriber) throws IOException {
        Path file =
                folder.resolve(ObjectId.ofContent(ProverCalls.SELECT.request().encode(subscriber)) + ".sealed");
        selected = ProverEnclave.open(platform, file, subscriber.user(), InstantSource.system());
        return selected.lease()
                .map(Lease::renewAt)
                .filter(Instant.now()::isBefore)
                .isEmpty();
    }
}
