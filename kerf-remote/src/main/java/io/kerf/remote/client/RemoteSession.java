package io.kerf.remote.client;

import io.kerf.keys.OwnershipProof;
import io.kerf.keys.Secret;
import io.kerf.remote.protocol.StoreCalls;
import io.kerf.remote.protocol.StoreCalls.InSession;
import io.kerf.remote.rpc.RefusedException;
import io.kerf.remote.rpc.RefusedException.Reason;
import io.kerf.store.ObjectId;
import io.kerf.store.Store;
import io.kerf.store.StoredObject;
import java.io.IOException;
import java.time.Duration;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The writes of one backup to a server. */
final class RemoteSession implements Store.Session {
    private static final Duration END_DEADLINE = Duration.ofSeconds(5);

    private final Link link;
    private final RemoteProver enclave;
    private final long number;
    private @Nullable Secret challenge;
    private boolean sendsProofs;

    RemoteSession(Link link, RemoteProver enclave, long number) {
        this.link = link;
        this.enclave = enclave;
        this.number = number;
        this.sendsProofs = link.terms().takesProofs();
    }

    @Override
    public Set<ObjectId> retain(Collection<ObjectId> ids) throws IOException {
        var owned = new HashSet<ObjectId>();
        for (List<ObjectId> batch : link.batchesOfIds(ids)) {
            owned.addAll(Link.answered(true, batch, link.call(StoreCalls.RETAIN, new InSession<>(number, batch))));
        }
        return owned;
    }

    @Override
    public long put(List<StoredObject> objects) throws IOException {
        long newBytes = 0;
        for (List<StoredObject> batch : link.batches(objects, StoredObject::length)) {
            StoreCalls.Verdicts verdicts = enclave.isUsable() ? enclave.vouch(number, batch) : prove(batch);
            List<StoredObject> rest = verdicts == null ? batch : Link.answered(false, batch, verdicts.granted());
            newBytes += verdicts == null ? 0 : verdicts.newBytes();
            newBytes += rest.isEmpty() ? 0 : link.call(StoreCalls.PUT, new InSession<>(number, rest));
        }
        return newBytes;
    }

    @Override
    public void commit(ObjectId root) throws IOException {
        link.call(StoreCalls.COMMIT, new InSession<>(number, root));
    }

    @Override
    public void close() {
        try {
            link.client().callOnce(StoreCalls.END, number, END_DEADLINE);
        } catch (IOException away) {
            // The session ends with its connection anyway.
        }
    }

    /** Null if the objects have to be sent without a trial. */
    private synchronized StoreCalls.@Nullable Verdicts prove(List<StoredObject> objects) throws IOException {
        // A challenge is lost with a connection, and spent by a call whose reply was lost.
        for (int attempt = 0; sendsProofs && attempt < 2; attempt++) {
            try {
                Secret fresh = challenge != null ? challenge : link.call(StoreCalls.CHALLENGE, number);
                challenge = null;
                var prover = new OwnershipProof(fresh);
                List<StoreCalls.Proof> proofs = objects.stream()
                        .map(object -> new StoreCalls.Proof(object.id(), object.length(), prover.of(object.bytes())))
                        .toList();
                var verdicts =
                        link.call(StoreCalls.PROVE, new InSession<>(number, new StoreCalls.Proofs(fresh, proofs)));
                challenge = verdicts.next();
                return verdicts;
            } catch (RefusedException refusal) {
                if (refusal.reason() == Reason.FORBIDDEN) {
                    // The server has restarted without proofs; or else the upload is refused in the same words.
                    sendsProofs = false;
                } else if (refusal.reason() != Reason.OUTDATED) {
                    throw refusal;
                }
            }
        }
        return null;
    }
}
