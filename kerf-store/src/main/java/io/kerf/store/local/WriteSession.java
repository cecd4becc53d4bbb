package io.kerf.store.local;

import io.kerf.store.Fetched;
import io.kerf.store.MissingObjectsException;
import io.kerf.store.ObjectId;
import io.kerf.store.Store;
import io.kerf.store.StoredObject;
import io.kerf.store.catalog.ObjectTable;
import io.kerf.store.catalog.ObjectTable.Place;
import io.kerf.store.catalog.OwnerTable.Root;
import io.kerf.store.catalog.Tables;
import io.kerf.store.pack.Pack;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Accepts objects and commits, each only after proving in the same transaction that its references are whole. */
final class WriteSession implements Store.Session {
    private static final int MAX_PUT_BYTES = StoreConfig.MAX_PACK_SIZE + 2 * StoredObject.MAX_BYTES;
    private static final int ATTEMPTS = 3;

    /** Hears, inside a put's transaction, how many bytes the user has come to own. By throwing, it undoes the put. */
    interface Meter {
        void charge(Tables tables, long bytes) throws IOException;
    }

    private final PackStore store;
    private final long owner;
    private final Lease lease;

    WriteSession(PackStore store, long owner, Lease lease) {
        this.store = store;
        this.owner = owner;
        this.lease = lease;
    }

    @Override
    public Set<ObjectId> retain(Collection<ObjectId> ids) throws IOException {
        return store.catalog.write(tables -> {
            var whole = new HashSet<ObjectId>();
            for (ObjectId id : ids) {
                long number = tables.objects().numberIfWhole(owner, id);
                if (number != 0) {
                    tables.owners().touch(owner, number, lease.epoch());
                    whole.add(id);
                }
            }
            return whole;
        });
    }

    @Override
    public long put(List<StoredObject> objects) throws IOException {
        return put(objects, (_, _) -> {});
    }

    long put(List<StoredObject> objects, Meter meter) throws IOException {
        if (objects.stream()
                        .mapToLong(object -> object.length() + Pack.RECORD_HEADER_BYTES)
                        .sum()
                > MAX_PUT_BYTES) {
            throw new IOException("one upload holds at most " + MAX_PUT_BYTES + " bytes");
        }
        for (int attempt = 1; ; attempt++) {
            try {
                return new Put(objects, meter).run();
            } catch (CopyVanishedException raced) {
                if (attempt == ATTEMPTS) {
                    throw new MissingObjectsException("prunes kept removing objects while they were stored");
                }
            }
        }
    }

    @Override
    public void commit(ObjectId root) throws IOException {
        store.catalog.change(tables -> {
            tables.state().requireWritable();

            tables.owners().addRoot(owner, requireWhole(tables, root));
            store.markers.put(new Root(owner, root));
        });
        store.restoreReserve();
    }

    @Override
    public void close() throws IOException {
        lease.close();
    }

    private long requireWhole(Tables tables, ObjectId id) throws IOException {
        long number = tables.objects().numberIfWhole(owner, id);
        if (number == 0) {
            throw new MissingObjectsException("object " + id.brief() + " is no longer in the repository");
        }
        return number;
    }

    /** A stored copy that a put meant to share was pruned before the put could claim it. */
    private static final class CopyVanishedException extends IOException {
        private static final long serialVersionUID = 1L;
    }

    /** One attempt at storing a list of objects. */
    private final class Put {
        private final Map<ObjectId, StoredObject> objects = new LinkedHashMap<>();
        private final Map<ObjectId, Place> badCopies = new HashMap<>();
        private final Map<ObjectId, Integer> starts = new HashMap<>();
        private final Meter meter;
        private long grantedBytes;

        Put(List<StoredObject> given, Meter meter) {
            this.meter = meter;
            given.forEach(object -> objects.put(object.id(), object));
        }

        long run() throws IOException {
            List<StoredObject> lacking = lacking();
            if (lacking.isEmpty()) {
                return store.catalog.write(tables -> {
                    tables.state().requireWritable();
                    return register(tables, 0);
                });
            }
            Pack pack = Pack.of(lacking);
            pack.records().forEach(placed -> starts.put(placed.object().id(), placed.start()));
            return store.packs.store(pack, lease.epoch(), this::register);
        }

        /** Reads each copy that the store claims to have, since this is the one chance to replace a rotten one. */
        private List<StoredObject> lacking() throws IOException {
            Map<ObjectId, Place> copies = store.catalog.read(tables -> {
                var places = new HashMap<ObjectId, Place>();
                for (ObjectId id : objects.keySet()) {
                    tables.objects().find(id).map(ObjectTable.Row::place).ifPresent(place -> places.put(id, place));
                }
                return places;
            });
            Map<ObjectId, Fetched> fetched = store.reader.read(copies);
            copies.forEach((id, place) -> {
                if (fetched.get(id) instanceof Fetched.Failed) {
                    badCopies.put(id, place);
                }
            });
            return objects.values().stream()
                    .filter(object -> !(fetched.get(object.id()) instanceof Fetched.Found))
                    .toList();
        }

        private long register(Tables tables, long pack) throws IOException {
            long newBytes = 0;
            grantedBytes = 0;
            for (StoredObject object : objects.values()) {
                var children = new ArrayList<Long>();
                for (ObjectId reference : object.references()) {
                    children.add(requireWhole(tables, reference));
                }
                Optional<ObjectTable.Row> known = tables.objects().find(object.id());
                boolean isNew = known.isEmpty()
                        ? add(tables, object, pack, children)
                        : share(tables, object, pack, children, known.get());
                newBytes += isNew ? object.length() : 0;
            }
            tables.objects().spreadHealing();
            meter.charge(tables, grantedBytes);
            return newBytes;
        }

        private boolean add(Tables tables, StoredObject object, long pack, List<Long> children) throws IOException {
            long number = tables.objects().add(object.id(), pack, startOf(object), object.length());
            for (long child : children) {
                tables.objects().addEdge(number, child);
            }
            return grant(tables, object, number);
        }

        private boolean share(Tables tables, StoredObject object, long pack, List<Long> children, ObjectTable.Row row)
                throws IOException {
            Place place = row.place();
            boolean heals = place == null || place.equals(badCopies.get(object.id()));
            if (heals) {
                tables.objects().move(row.number(), pack, startOf(object), object.length());
                for (long child : children) {
                    tables.objects().addEdge(row.number(), child);
                }
                tables.owners().grantBelow(row.number());
            }
            tables.objects().markWhole(row.number());
            boolean granted = grant(tables, object, row.number());
            return granted || heals;
        }

        private boolean grant(Tables tables, StoredObject object, long number) throws IOException {
            boolean isNew = tables.owners().grant(owner, number, lease.epoch());
            grantedBytes += isNew ? object.length() : 0;
            return isNew;
        }

        private int startOf(StoredObject object) throws CopyVanishedException {
            Integer start = starts.get(object.id());
            if (start == null) {
                throw new CopyVanishedException();
            }
            return start;
        }
    }
}
