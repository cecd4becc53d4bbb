package io.kerf.store.local;

import io.kerf.store.Fetched;
import io.kerf.store.MissingObjectsException;
import io.kerf.store.ObjectId;
import io.kerf.store.Store;
import io.kerf.store.StoredObject;
import io.kerf.store.catalog.ObjectTable;
import io.kerf.store.catalog.ObjectTable.Place;
import io.kerf.store.catalog.ObjectTable.Standing;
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
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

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
        return store.catalog.add(tables -> {
            List<ObjectTable.Row> whole = tables.objects().lookUp(owner, ids).values().stream()
                    .filter(Standing::isOwnedWhole)
                    .map(Standing::row)
                    .toList();
            tables.owners()
                    .touch(owner, whole.stream().map(ObjectTable.Row::number).toList(), lease.epoch());
            return whole.stream().map(ObjectTable.Row::id).collect(Collectors.toSet());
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
        store.catalog.add(tables -> {
            tables.state().requireWritable();
            tables.owners().addRoot(owner, requireWhole(tables.objects().lookUp(owner, List.of(root)), root));
            store.markers.put(new Root(owner, root));
            return true;
        });
        store.restoreReserve();
    }

    @Override
    public void close() throws IOException {
        lease.close();
    }

    private static long requireWhole(Map<ObjectId, Standing> known, ObjectId id) throws MissingObjectsException {
        Standing standing = known.get(id);
        if (standing == null || !standing.isOwnedWhole()) {
            throw new MissingObjectsException("object " + id.brief() + " is no longer in the repository");
        }
        return standing.row().number();
    }

    /** A stored copy that a put meant to share was pruned before the put could claim it. */
    private static final class CopyVanishedException extends IOException {
        private static final long serialVersionUID = 1L;
    }

    /** One attempt at storing a list of objects. */
    private final class Put {
        private final Map<ObjectId, StoredObject> objects = new LinkedHashMap<>();
        private final Map<ObjectId, Place> badCopies = new HashMap<>();
        private final Map<ObjectId, Pack.Placed> packed = new HashMap<>();
        private final Meter meter;

        Put(List<StoredObject> given, Meter meter) {
            this.meter = meter;
            given.forEach(object -> objects.put(object.id(), object));
        }

        long run() throws IOException {
            List<StoredObject> lacking = lacking();
            if (lacking.isEmpty()) {
                return store.catalog.add(tables -> {
                    tables.state().requireWritable();
                    return register(tables, 0);
                });
            }
            Pack.Draft pack = Pack.draft(lacking);
            pack.records().forEach(placed -> packed.put(placed.object().id(), placed));
            return store.packs.store(pack, lease.epoch(), this::register);
        }

        /** Reads each copy that the store claims to have, since this is the one chance to replace a rotten one. */
        private List<StoredObject> lacking() throws IOException {
            Map<ObjectId, Place> copies =
                    store.catalog.read(tables -> tables.objects().places(objects.keySet()));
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

        /** A fixed number of statements, however many objects there are, unless some were lost. */
        private long register(Tables tables, long pack) throws IOException {
            Map<ObjectId, Standing> known = lookUpAndProve(tables);
            var added = new ArrayList<Pack.Placed>();
            var healed = new ArrayList<Pack.Placed>();
            for (ObjectId id : objects.keySet()) {
                Standing standing = known.get(id);
                if (standing == null) {
                    added.add(recordOf(id));
                } else if (!(standing.row().place() instanceof Place place) || place.equals(badCopies.get(id))) {
                    healed.add(recordOf(id));
                }
            }
            tables.objects().addAll(pack, added);
            tables.objects().moveAll(pack, healed);
            Map<ObjectId, Long> numbers = tables.objects()
                    .numbers(added.stream().map(at -> at.object().id()).toList());
            known.forEach((id, standing) -> numbers.put(id, standing.row().number()));
            tables.objects()
                    .addEdges(
                            Stream.concat(added.stream(), healed.stream())
                                    .map(Pack.Placed::object)
                                    .toList(),
                            numbers);

            Set<Long> granted = tables.owners()
                    .grant(owner, objects.keySet().stream().map(numbers::get).toList(), lease.epoch());
            var fresh = new HashSet<>(granted);
            for (Pack.Placed copy : healed) {
                long number = Objects.requireNonNull(numbers.get(copy.object().id()));
                tables.owners().grantBelow(number);
                fresh.add(number);
            }
            tables.objects().spreadHealing();
            meter.charge(tables, bytesOf(granted, numbers));
            return bytesOf(fresh, numbers);
        }

        /** Each reference must be to an earlier object of this put, or to one that the user owns whole. */
        private Map<ObjectId, Standing> lookUpAndProve(Tables tables) throws IOException {
            var earlier = new HashSet<ObjectId>();
            var relied = new HashSet<ObjectId>();
            for (StoredObject object : objects.values()) {
                object.references().stream().filter(id -> !earlier.contains(id)).forEach(relied::add);
                earlier.add(object.id());
            }
            earlier.addAll(relied);
            Map<ObjectId, Standing> known = tables.objects().lookUp(owner, earlier);
            for (ObjectId reference : relied) {
                requireWhole(known, reference);
            }
            return known;
        }

        private long bytesOf(Set<Long> chosen, Map<ObjectId, Long> numbers) {
            return objects.values().stream()
                    .filter(object -> chosen.contains(numbers.get(object.id())))
                    .mapToLong(StoredObject::length)
                    .sum();
        }

        private Pack.Placed recordOf(ObjectId id) throws CopyVanishedException {
            Pack.Placed placed = packed.get(id);
            if (placed == null) {
                throw new CopyVanishedException();
            }
            return placed;
        }
    }
}
