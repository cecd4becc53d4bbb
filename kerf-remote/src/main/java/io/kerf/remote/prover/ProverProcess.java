package io.kerf.remote.prover;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.keys.PasswordVariables;
import io.kerf.keys.Secret;
import io.kerf.keys.attest.Proof;
import io.kerf.remote.protocol.AttestationCalls.Evidence;
import io.kerf.remote.rpc.Method;
import io.kerf.remote.trust.Identity;
import java.io.BufferedReader;
import java.io.IOException;
import java.time.Duration;
import java.util.List;

/** A running prover, as its client sees it. Not thread-safe. */
public final class ProverProcess implements AutoCloseable {
    private static final Duration GRACE = Duration.ofSeconds(5);

    private final Process process;
    private final ProverCalls.Subscriber subscriber;
    private final Thread listener;

    /** Gramine prints much at each start, and only a failure's last words matter. */
    private volatile String lastWords = "it gave no reason";

    /** {@code command} is for the shell, and must end up running 'kerf attest prover'. */
    public ProverProcess(String command, Identity identity) throws IOException {
        var builder = new ProcessBuilder("sh", "-c", command);
        PasswordVariables.removeFrom(builder.environment());
        this.subscriber =
                new ProverCalls.Subscriber(identity.pin(), identity.subject().name());
        this.process = builder.start();
        this.listener = Thread.ofPlatform().daemon().name("kerf-prover").start(this::listen);
    }

    /** Whether it has no attestation, or one that is due for renewal. */
    public boolean shouldAttest() throws IOException {
        return call(ProverCalls.SELECT, subscriber);
    }

    public Evidence requestKey(Secret nonce) throws IOException {
        return call(ProverCalls.REQUEST_KEY, nonce);
    }

    public void acceptKey(byte[] answer) throws IOException {
        call(ProverCalls.ACCEPT_KEY, answer);
    }

    public Proof prove(Secret nonce, List<byte[]> objects) throws IOException {
        return call(ProverCalls.PROVE, new ProverCalls.Batch(nonce, objects));
    }

    /** The prover ends with its input. */
    @Override
    public void close() {
        try {
            process.getOutputStream().close();
        } catch (IOException gone) {
            // It has ended already.
        }
        try {
            process.waitFor(GRACE);
            listener.join(GRACE);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        process.descendants().forEach(ProcessHandle::destroyForcibly);
        process.destroyForcibly();
    }

    private <Q, R> R call(Method<Q, R> method, Q request) throws IOException {
        String error;
        byte[] reply;
        try {
            ProverCalls.write(
                    process.getOutputStream(), method.name(), method.request().encode(request));
            error = new String(ProverCalls.readFrame(process.getInputStream()), UTF_8);
            reply = ProverCalls.readFrame(process.getInputStream());
        } catch (IOException broken) {
            close();
            throw new IOException("the prover has stopped: " + lastWords, broken);
        }
        if (!error.isEmpty()) {
            throw new IOException("the prover failed: " + error);
        }
        return method.reply().decode(reply);
    }

    private void listen() {
        try (BufferedReader errors = process.errorReader(UTF_8)) {
            for (String line; (line = errors.readLine()) != null; ) {
                if (!line.isBlank()) {
                    lastWords = line.replaceFirst("^kerf: ", "");
                }
            }
        } catch (IOException closed) {
            // The process has been ended.
        }
    }
}
