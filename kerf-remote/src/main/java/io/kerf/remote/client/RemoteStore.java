package io.kerf.remote.client;

import static io.kerf.remote.rpc.Codec.Nothing.NOTHING;

import io.kerf.keys.KeySource;
import io.kerf.keys.Secret;
import io.kerf.keys.attest.Policy;
import io.kerf.keys.attest.dcap.Measurement;
import io.kerf.remote.protocol.AccountCalls;
import io.kerf.remote.protocol.AccountCalls.Terms;
import io.kerf.remote.protocol.Roles;
import io.kerf.remote.protocol.StoreCalls;
import io.kerf.remote.rpc.Address;
import io.kerf.remote.rpc.Method;
import io.kerf.remote.rpc.RpcClient;
import io.kerf.remote.trust.Identity;
import io.kerf.store.Fetched;
import io.kerf.store.ObjectId;
import io.kerf.store.Store;
import io.kerf.store.Store.CheckReport;
import io.kerf.store.Store.Progress;
import io.kerf.store.Store.PruneReport;
import io.kerf.store.Store.RepairReport;
import io.kerf.store.StoredObject;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;

/** One user's store on a server. Calls from several threads travel together on one connection. */
public final class RemoteStore implements Store {
    private final Link link;
    private final KeyManagerLink manager;
    private final RemoteKeys keys;
    private final RemoteProver prover;
    private final AtomicLong sessions = new AtomicLong();
    private volatile boolean lacksKeyFile;

    private RemoteStore(Link link, Enrolment enrolment, Duration patience) {
        this.link = link;
        this.manager = new KeyManagerLink(link, enrolment, patience);
        this.keys = new RemoteKeys(link, enrolment, manager);
        this.prover = new RemoteProver(link, enrolment);
    }

    public static RemoteStore open(List<Address> addresses, Enrolment enrolment, Duration patience) throws IOException {
        Identity identity = enrolment.identity();
        var client = new RpcClient(new RpcClient.Target(addresses, Roles.SERVER, identity.pin()), identity, patience);
        try {
            var link = new Link(client, client.call(AccountCalls.TERMS, NOTHING));
            return new RemoteStore(link, enrolment, patience);
        } catch (IOException | RuntimeException failure) {
            client.close();
            throw failure;
        }
    }

    public Terms terms() {
        return link.terms();
    }

    /** It first meets the key manager when it is asked for a key, which no restore does. */
    public KeySource keySource() {
        return keys;
    }

    /** Has the key manager attest now, and returns its measurement; empty if nobody demands one. */
    public Optional<Measurement> attestKeyManager() throws IOException {
        var _ = manager.client();
        return manager.policy().map(Policy::measurement);
    }

    /** Has this machine's prover attest to the server now. */
    public void attestProver() throws IOException {
        prover.attest();
    }

    Secret domainSecret() throws IOException {
        return link.call(AccountCalls.DOMAIN_SECRET, NOTHING);
    }

    @Override
    public String id() {
        return terms().storeId();
    }

    @Override
    public int packSize() {
        return terms().packSize();
    }

    @Override
    public Session begin() {
        return new RemoteSession(link, prover, sessions.incrementAndGet());
    }

    @Override
    public List<Fetched> read(List<ObjectId> ids) throws IOException {
        var results = new ArrayList<Fetched>();
        for (List<ObjectId> batch : link.batchesOfIds(ids)) {
            for (int done = 0; done < batch.size(); ) {
                List<Fetched> part = link.call(StoreCalls.READ, batch.subList(done, batch.size()));
                if (part.isEmpty() || part.size() > batch.size() - done) {
                    throw new IOException("the server answered a read with " + part.size() + " objects");
                }
                for (Fetched fetched : part) {
                    results.add(verified(batch.get(done++), fetched));
                }
            }
        }
        return results;
    }

    @Override
    public List<ObjectId> snapshots() throws IOException {
        return link.call(StoreCalls.SNAPSHOTS, NOTHING);
    }

    @Override
    public List<ObjectId> damagedSnapshots() throws IOException {
        return link.call(StoreCalls.DAMAGED, NOTHING);
    }

    @Override
    public void forget(Collection<ObjectId> snapshots) throws IOException {
        for (List<ObjectId> batch : link.batchesOfIds(snapshots)) {
            link.call(StoreCalls.FORGET, batch);
        }
    }

    @Override
    public Map<String, byte[]> keyFiles() throws IOException {
        var files = new TreeMap<String, byte[]>();
        link.call(StoreCalls.KEY_FILES, NOTHING).forEach(file -> files.put(file.getKey(), file.getValue()));
        // It stays set until this client adds one: two machines that enrol at once must not each make a keyring.
        if (files.isEmpty()) {
            lacksKeyFile = true;
        }
        return files;
    }

    @Override
    public void putKeyFile(String name, byte[] content) throws IOException {
        link.call(StoreCalls.PUT_KEY_FILE, new StoreCalls.NewKeyFile(name, content, lacksKeyFile));
        lacksKeyFile = false;
    }

    @Override
    public void deleteKeyFile(String name, String kept) throws IOException {
        link.call(StoreCalls.DELETE_KEY_FILE, new StoreCalls.KeyRemoval(name, kept));
    }

    @Override
    public long usedBytes() throws IOException {
        return link.call(StoreCalls.USED_BYTES, NOTHING);
    }

    @Override
    public CheckReport check(double shareToRead, Progress progress) throws IOException {
        return callAtLength(StoreCalls.CHECK, shareToRead, progress);
    }

    @Override
    public PruneReport prune(Progress progress) throws IOException {
        return callAtLength(StoreCalls.PRUNE, NOTHING, progress);
    }

    @Override
    public RepairReport repair(Progress progress) throws IOException {
        return callAtLength(StoreCalls.REPAIR, NOTHING, progress);
    }

    @Override
    public void close() {
        prover.close();
        manager.close();
        link.client().close();
    }

    private <Q, R> R callAtLength(Method<Q, R> method, Q request, Progress progress) throws IOException {
        try (var _ = new ProgressPoll(link.client(), progress)) {
            return link.call(method, request);
        }
    }

    private static Fetched verified(ObjectId wanted, Fetched fetched) {
        return fetched instanceof Fetched.Found(StoredObject object)
                        && !object.id().equals(wanted)
                ? new Fetched.Failed("the server sent other bytes for object " + wanted.brief())
                : fetched;
    }
}
