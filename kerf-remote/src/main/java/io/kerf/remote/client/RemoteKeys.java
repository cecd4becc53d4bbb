package io.kerf.remote.client;

import io.kerf.keys.EpochState;
import io.kerf.keys.KeySource;
import io.kerf.keys.Oprf;
import io.kerf.remote.protocol.AccountCalls;
import io.kerf.remote.protocol.KeyCalls;
import io.kerf.remote.rpc.Codec.Nothing;
import io.kerf.remote.rpc.Method;
import io.kerf.remote.rpc.RefusedException;
import io.kerf.remote.rpc.RefusedException.Reason;
import io.kerf.remote.trust.Identity;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** The key manager as a key source. It follows the epochs, and blinds its requests in a strict domain. */
final class RemoteKeys implements KeySource {
    private static final int MAX_ATTEMPTS = 16;

    private final Link link;
    private final Identity identity;
    private final KeyManagerLink manager;
    private final boolean isStrict;
    private volatile int batch;
    private volatile EpochState epoch;

    RemoteKeys(Link link, Enrolment enrolment, KeyManagerLink manager) {
        this.link = link;
        this.identity = enrolment.identity();
        this.manager = manager;
        this.isStrict = enrolment.isStrict() || link.terms().isStrict();
        this.batch = link.terms().keyBatch();
        this.epoch = link.terms().epoch();
    }

    @Override
    public List<byte[]> answer(List<byte[]> requests) throws IOException {
        return isStrict
                ? new Oprf().through(blinded -> ask(KeyCalls.EVALUATE, blinded)).answer(requests)
                : ask(KeyCalls.DERIVE, requests);
    }

    private List<byte[]> ask(Method<KeyCalls.Request, List<byte[]>> method, List<byte[]> values) throws IOException {
        var answers = new ArrayList<byte[]>();
        for (int done = 0, refusals = 0; done < values.size(); ) {
            List<byte[]> part = values.subList(done, Math.min(values.size(), done + batch));
            EpochState used = epoch;
            var request = new KeyCalls.Request(used.epoch(), KeyCalls.pass(used.key(), identity.certificate()), part);
            try {
                answers.addAll(manager.client().call(method, request));
                done += part.size();
                refusals = 0;
            } catch (RefusedException refusal) {
                if (++refusals == MAX_ATTEMPTS) {
                    throw refusal;
                }
                adapt(refusal, used);
            }
        }
        return answers;
    }

    private void adapt(RefusedException refusal, EpochState used) throws IOException {
        if (refusal.reason() == Reason.TOO_LARGE && refusal.detail() > 0) {
            // A key manager that runs apart has a limit of its own.
            batch = (int) Math.min(batch, refusal.detail());
        } else if (refusal.reason() == Reason.OUTDATED) {
            // A key manager that lags is in an epoch that this state yields; only the server can give a later one.
            Optional<EpochState> earlier = used.at(refusal.detail());
            epoch = earlier.isPresent() ? earlier.get() : link.call(AccountCalls.EPOCH_STATE, Nothing.NOTHING);
        } else {
            throw refusal;
        }
    }
}
