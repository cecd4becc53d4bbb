package io.kerf.remote.rpc;

import io.kerf.remote.rpc.RefusedException.Reason;
import java.io.IOException;

/** A method and the code that serves it. */
public record Route<Q, R>(Method<Q, R> method, Handler<Q, R> handler) {
    /** Serves one call, on a thread that may block. It decides for itself whom it serves. */
    public interface Handler<Q, R> {
        R handle(Caller caller, Q request) throws IOException;
    }

    byte[] serve(Caller caller, byte[] request) throws IOException {
        return method.reply().encode(handler.handle(caller, decode(request)));
    }

    private Q decode(byte[] request) throws RefusedException {
        try {
            return method.request().decode(request);
        } catch (RefusedException refusal) {
            throw refusal;
        } catch (IOException | IllegalArgumentException malformed) {
            throw new RefusedException(Reason.MALFORMED, "the request is not valid: " + malformed.getMessage());
        }
    }
}
