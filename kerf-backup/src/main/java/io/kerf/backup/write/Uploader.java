package io.kerf.backup.write;

import io.kerf.backup.Workers;
import io.kerf.backup.format.Metadata;
import io.kerf.backup.read.ObjectSource;
import io.kerf.store.ObjectId;
import io.kerf.store.StoredObject;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;

/** Gathers objects into packs and stores each while the next fills, in the order of their adding. Thread-safe. */
final class Uploader implements ObjectSource, AutoCloseable {
    private static final int MAX_OBJECTS_PER_PACK = 4096;

    private final Pass pass;
    private final Metadata metadata;
    private final ObjectSource stored;
    private final Map<ObjectId, StoredObject> unacknowledged = new ConcurrentHashMap<>();
    private final ReentrantLock turn = new ReentrantLock();
    private final List<StoredObject> filling = new ArrayList<>();
    private final List<StoredObject> heldBack = new ArrayList<>();
    private long heldBackBytes;
    private long fillingBytes;
    private CompletableFuture<?> upload = CompletableFuture.completedFuture(true);

    Uploader(Pass pass) {
        this.pass = pass;
        this.metadata = pass.repository().metadata();
        this.stored = ObjectSource.of(pass.repository().store());
    }

    /** For the source's thread only. Metadata is held back so that it lies together, and is read in few requests. */
    ObjectId add(Metadata.Draft draft) throws IOException {
        StoredObject object = metadata.seal(draft);
        heldBack.add(object);
        heldBackBytes += object.length();
        if (heldBackBytes >= pass.repository().store().packSize() / 2) {
            addHeldBack();
        }
        return object.id();
    }

    void add(StoredObject object) throws IOException {
        turn.lock();
        try {
            if (unacknowledged.putIfAbsent(object.id(), object) == null) {
                filling.add(object);
                fillingBytes += object.length();
            }
            if (fillingBytes >= pass.repository().store().packSize() || filling.size() >= MAX_OBJECTS_PER_PACK) {
                send();
            }
        } finally {
            turn.unlock();
        }
    }

    boolean holds(ObjectId id) {
        return unacknowledged.containsKey(id);
    }

    /** An object can serve as a base before the store has it. */
    @Override
    public StoredObject get(ObjectId id) throws IOException {
        StoredObject object = unacknowledged.get(id);
        return object != null ? object : stored.get(id);
    }

    /** Returns once the store has acknowledged everything. */
    void flush() throws IOException {
        addHeldBack();
        turn.lock();
        try {
            if (!filling.isEmpty()) {
                send();
            }
            Workers.await(upload);
        } finally {
            turn.unlock();
        }
    }

    @Override
    public void close() {
        turn.lock();
        try {
            Workers.settle(upload);
        } finally {
            turn.unlock();
        }
    }

    private void addHeldBack() throws IOException {
        for (StoredObject object : heldBack) {
            add(object);
        }
        heldBack.clear();
        heldBackBytes = 0;
    }

    private void send() throws IOException {
        Workers.await(upload);
        List<StoredObject> pack = List.copyOf(filling);
        filling.clear();
        fillingBytes = 0;
        upload = pass.repository().workers().blocking(() -> {
            pass.tally().stored.add(pass.session().put(pack));
            pack.forEach(object -> unacknowledged.remove(object.id()));
            return true;
        });
    }
}
