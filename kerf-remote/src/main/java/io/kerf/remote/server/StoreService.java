package io.kerf.remote.server;

import static io.kerf.remote.rpc.Codec.Nothing.NOTHING;

import io.kerf.backup.Passwords;
import io.kerf.backup.Workers;
import io.kerf.keys.OwnershipProof;
import io.kerf.keys.attest.Proof;
import io.kerf.remote.ops.AuditLog;
import io.kerf.remote.protocol.StoreCalls;
import io.kerf.remote.protocol.StoreCalls.InSession;
import io.kerf.remote.rpc.Codec.Nothing;
import io.kerf.remote.rpc.Connection;
import io.kerf.remote.rpc.RefusedException;
import io.kerf.remote.rpc.RefusedException.Reason;
import io.kerf.remote.rpc.Route;
import io.kerf.remote.server.Gate.Visit;
import io.kerf.store.Fetched;
import io.kerf.store.ObjectId;
import io.kerf.store.Store;
import io.kerf.store.StoredObject;
import io.kerf.store.local.TenantSession;
import java.io.IOException;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.locks.ReentrantLock;

/** Serves {@link StoreCalls}. */
final class StoreService {
    private static final StoreCalls.Advance NO_ADVANCE = new StoreCalls.Advance(0, 0);

    private final Gate gate;
    private final Sessions sessions;
    private final AttestationService attestation;
    private final AuditLog audit;
    private final PerConnection<StoreCalls.Advance> advances = new PerConnection<>();
    private final int batch;
    private final long messageBytes;
    private final long packBytes;
    private final boolean takesProofs;

    /** The store runs one prune or repair at a time, and users should wait for each other's, not fail. */
    private final ReentrantLock upkeep = new ReentrantLock(true);

    StoreService(ServerFolder folder, Sessions sessions, AttestationService attestation, AuditLog audit) {
        this.attestation = attestation;
        this.gate = new Gate(folder);
        this.sessions = sessions;
        this.audit = audit;
        this.batch = folder.settings.get(ServerSettings.OBJECT_BATCH);
        this.messageBytes = folder.settings.get(ServerSettings.MAX_MESSAGE);
        this.packBytes = folder.settings.get(ServerSettings.PACK_SIZE);
        this.takesProofs = folder.settings.get(ServerSettings.SKIP_SHARED_UPLOADS);
    }

    List<Route<?, ?>> routes() {
        return List.of(
                gate.user(StoreCalls.READ, this::read),
                gate.user(StoreCalls.SNAPSHOTS, (visit, _) -> view(visit).snapshots()),
                gate.user(StoreCalls.DAMAGED, (visit, _) -> view(visit).damagedSnapshots()),
                gate.user(StoreCalls.USED_BYTES, (visit, _) -> view(visit).usedBytes()),
                gate.user(
                        StoreCalls.KEY_FILES,
                        (visit, _) -> List.copyOf(view(visit).keyFiles().entrySet())),
                gate.user(StoreCalls.RETAIN, this::retain),
                gate.user(StoreCalls.PUT, this::put),
                gate.user(
                        StoreCalls.CHALLENGE,
                        (visit, session) -> provingSession(visit, session).newChallenge()),
                gate.user(StoreCalls.PROVE, this::prove),
                gate.user(StoreCalls.VOUCH, this::vouch),
                gate.user(StoreCalls.COMMIT, this::commit),
                gate.user(StoreCalls.END, this::end),
                gate.user(StoreCalls.FORGET, this::forget),
                gate.user(StoreCalls.PUT_KEY_FILE, this::putKeyFile),
                gate.user(StoreCalls.DELETE_KEY_FILE, this::deleteKeyFile),
                gate.user(StoreCalls.CHECK, this::check),
                gate.user(
                        StoreCalls.PRUNE,
                        (visit, _) ->
                                inTurn(visit, "prune", () -> visit.tenant().prune())),
                gate.user(
                        StoreCalls.REPAIR,
                        (visit, _) ->
                                inTurn(visit, "repair", () -> visit.tenant().repair(progressOf(visit)))),
                // It asks no catalog, which a repair may be rebuilding, and tells only of this connection's own call.
                new Route<>(
                        StoreCalls.PROGRESS,
                        (caller, _) -> advances.get(caller.connection()).orElse(NO_ADVANCE)));
    }

    private List<Fetched> read(Visit visit, List<ObjectId> ids) throws IOException {
        int count = 0;
        long bytes = 0;
        for (int length : visit.tenant().lengths(limited(ids))) {
            if (count > 0 && bytes + length + StoreCalls.OVERHEAD > messageBytes) {
                break;
            }
            count++;
            bytes += length + StoreCalls.OVERHEAD;
        }
        visit.caller().reserve(bytes);
        return view(visit).read(ids.subList(0, count));
    }

    private List<Boolean> retain(Visit visit, InSession<List<ObjectId>> request) throws IOException {
        List<ObjectId> ids = limited(request.content());
        Set<ObjectId> owned = writes(visit, request).retain(ids);
        return ids.stream().map(owned::contains).toList();
    }

    private Long put(Visit visit, InSession<List<StoredObject>> request) throws IOException {
        List<StoredObject> objects = limited(request.content());
        return writes(visit, request).put(objects, visit.account().quota());
    }

    private StoreCalls.Verdicts prove(Visit visit, InSession<StoreCalls.Proofs> request) throws IOException {
        Sessions.Open session = provingSession(visit, request.session());
        List<StoreCalls.Proof> proofs = limited(request.content().proofs());
        long bytes = proofs.stream().mapToLong(StoreCalls.Proof::length).sum();
        if (bytes > messageBytes) {
            throw new RefusedException(
                    Reason.TOO_LARGE, "proofs for " + bytes + " bytes are beyond the limit of " + messageBytes);
        }
        visit.caller().reserve(bytes);
        session.spend(request.content().challenge());
        var verifier = new OwnershipProof(request.content().challenge());
        List<TenantSession.Claim> claims = proofs.stream()
                .map(proof -> new TenantSession.Claim(
                        proof.id(), proof.length(), object -> verifier.verifies(proof.mac(), object)))
                .toList();
        TenantSession.Granted granted =
                session.writes().claim(claims, visit.account().quota());
        return new StoreCalls.Verdicts(
                proofs.stream().map(proof -> granted.ids().contains(proof.id())).toList(),
                granted.newBytes(),
                session.newChallenge());
    }

    private StoreCalls.Verdicts vouch(Visit visit, InSession<Proof> request) throws IOException {
        List<ObjectId> ids = limited(request.content().ids()).stream()
                .map(ObjectId::fromBytes)
                .toList();
        attestation.check(visit, request.content());
        TenantSession.Granted granted =
                writes(visit, request).claimUnread(ids, visit.account().quota());
        return new StoreCalls.Verdicts(
                ids.stream().map(granted.ids()::contains).toList(),
                granted.newBytes(),
                attestation.newChallenge(visit.caller()));
    }

    private Nothing commit(Visit visit, InSession<ObjectId> request) throws IOException {
        writes(visit, request).commit(request.content());
        return record(visit, "commit", "snapshot", request.content());
    }

    private Nothing end(Visit visit, long session) {
        sessions.end(visit, session);
        return NOTHING;
    }

    private Nothing forget(Visit visit, List<ObjectId> ids) throws IOException {
        visit.refuseAppendOnly("forget snapshots");
        var own = new LinkedHashSet<>(limited(ids));
        own.retainAll(new HashSet<>(view(visit).snapshots()));
        view(visit).forget(own);
        own.forEach(id -> record(visit, "forget", "snapshot", id));
        return NOTHING;
    }

    private Nothing putKeyFile(Visit visit, StoreCalls.NewKeyFile file) throws IOException {
        if (!file.isFirst()) {
            visit.refuseAppendOnly("add keys");
        }
        if (!visit.tenant().putKeyFile(file.name(), file.content(), file.isFirst() ? 1 : Passwords.MAX_KEYS)) {
            throw new RefusedException(
                    Reason.FORBIDDEN,
                    file.isFirst()
                            ? "this user has a key already; run 'kerf init' again, with its password"
                            : "a user has at most " + Passwords.MAX_KEYS + " keys; remove one first");
        }
        return record(visit, "key-add", "key", file.name());
    }

    private Nothing deleteKeyFile(Visit visit, StoreCalls.KeyRemoval removal) throws IOException {
        visit.refuseAppendOnly("remove keys");
        view(visit).deleteKeyFile(removal.name(), removal.kept());
        return record(visit, "key-remove", "key", removal.name());
    }

    private Store.CheckReport check(Visit visit, double shareToRead) throws IOException {
        visit.caller().reserve(packBytes);
        return visit.tenant().check(shareToRead, progressOf(visit));
    }

    private Store.Progress progressOf(Visit visit) {
        Connection connection = visit.caller().connection();
        advances.put(connection, NO_ADVANCE);
        return (done, total) -> advances.put(connection, new StoreCalls.Advance(done, total));
    }

    private <T> T inTurn(Visit visit, String deed, Workers.Task<T> work) throws IOException {
        visit.refuseAppendOnly(deed);
        upkeep.lock();
        try {
            gate.confirm(visit);
            audit.record(
                    deed,
                    "user",
                    visit.account().name(),
                    "peer",
                    visit.caller().connection().peer());
            return work.run();
        } finally {
            upkeep.unlock();
        }
    }

    private Sessions.Open provingSession(Visit visit, long number) throws RefusedException {
        if (!takesProofs) {
            throw new RefusedException(Reason.FORBIDDEN, "this server takes no proofs of ownership; send the objects");
        }
        return sessions.find(visit, number);
    }

    private TenantSession writes(Visit visit, InSession<?> request) throws IOException {
        return sessions.find(visit, request.session()).writes();
    }

    private <T> List<T> limited(List<T> items) throws RefusedException {
        if (items.size() > batch) {
            throw RefusedException.batchTooLarge(items.size(), batch);
        }
        return items;
    }

    private Nothing record(Visit visit, String event, String field, Object value) {
        audit.record(
                event,
                "user",
                visit.account().name(),
                field,
                value,
                "peer",
                visit.caller().connection().peer());
        return NOTHING;
    }

    private static Store view(Visit visit) {
        return visit.tenant().view();
    }
}
