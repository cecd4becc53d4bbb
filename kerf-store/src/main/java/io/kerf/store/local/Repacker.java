package io.kerf.store.local;

import io.kerf.store.Fetched;
import io.kerf.store.ObjectId;
import io.kerf.store.Store.Progress;
import io.kerf.store.StoredObject;
import io.kerf.store.catalog.ObjectTable;
import io.kerf.store.catalog.ObjectTable.Place;
import io.kerf.store.catalog.PackTable;
import io.kerf.store.pack.Pack;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/** Gives back the space of deleted objects: empty packs go, and the emptiest of the rest are rewritten. */
final class Repacker {
    /** Rewriting a nearly full pack costs much and frees little. */
    private static final double TOLERATED_DEAD_SHARE = 0.03;

    private record Usage(PackTable.Row pack, long live) {
        long dead() {
            return pack.size() - Pack.HEADER_BYTES - live;
        }
    }

    private final PackStore store;
    private final Lease lease;
    private final List<String> notes;
    private final Progress progress;
    private long freed;
    private long stored;
    private long dead;

    Repacker(PackStore store, Lease lease, List<String> notes, Progress progress) {
        this.progress = progress;
        this.store = store;
        this.lease = lease;
        this.notes = notes;
    }

    long freed() {
        return freed;
    }

    long stored() {
        return stored;
    }

    long dead() {
        return dead;
    }

    void deleteDoomed() throws IOException {
        for (PackTable.Row pack : store.catalog.read(tables -> tables.packs().inState(PackTable.DOOMED))) {
            store.packs.deleteIfUnused(pack.name());
        }
    }

    void run() throws IOException {
        var sparse = new ArrayList<Usage>();
        for (PackTable.Row pack : store.catalog.read(tables -> tables.packs().inState(PackTable.STORED))) {
            long live =
                    store.catalog.read(tables -> tables.objects().bytesInPack(pack.number(), Pack.RECORD_HEADER_BYTES));
            if (live == 0 && store.packs.deleteIfUnused(pack.name())) {
                freed += pack.size();
                continue;
            }
            var usage = new Usage(pack, live);
            stored += pack.size();
            dead += usage.dead();
            if (usage.dead() > 0) {
                sparse.add(usage);
            }
        }
        sparse.sort(Comparator.comparingDouble(usage -> (double) usage.live / usage.pack.size()));
        repack(new ArrayDeque<>(sparse));
    }

    private void repack(Deque<Usage> sparse) throws IOException {
        var failed = new ArrayList<Usage>();
        while (!sparse.isEmpty() && isWasteful(0)) {
            List<Usage> group = nextGroup(sparse);
            try {
                rewrite(group);
            } catch (IOException perhapsFull) {
                failed.addAll(group);
                break;
            }
        }
        // On a full disk only the smallest step fits, and each step makes room for a larger one.
        failed.addAll(sparse);
        failed.sort(Comparator.comparingLong(Usage::live));
        for (int i = 0; i < failed.size() && isWasteful(0); i++) {
            rewrite(List.of(failed.get(i)));
        }
    }

    private List<Usage> nextGroup(Deque<Usage> sparse) {
        var group = new ArrayList<Usage>();
        long live = 0;
        long gain = 0;
        do {
            Usage next = sparse.removeFirst();
            group.add(next);
            live += next.live;
            gain += next.dead();
        } while (!sparse.isEmpty() && isWasteful(gain) && live + sparse.getFirst().live <= store.config.packSize());
        return group;
    }

    private boolean isWasteful(long afterFreeing) {
        return dead - afterFreeing > TOLERATED_DEAD_SHARE * (stored - afterFreeing);
    }

    private void rewrite(List<Usage> group) throws IOException {
        progress.update(freed, freed + dead);
        var places = new LinkedHashMap<ObjectId, Place>();
        var objects = new ArrayList<StoredObject>();
        var sources = new ArrayList<Usage>();
        for (Usage source : group) {
            if (collect(source.pack, places, objects)) {
                sources.add(source);
            } else {
                notes.add("Pack " + source.pack.name() + " is damaged and was left as it is; run 'kerf repair'.");
            }
        }
        if (!objects.isEmpty()) {
            Pack.Draft pack = Pack.draft(objects);
            store.packs.store(pack, lease.epoch(), (tables, number) -> {
                Map<ObjectId, Place> now = tables.objects().places(places.keySet());
                tables.objects()
                        .moveAll(
                                number,
                                pack.records().stream()
                                        .filter(at -> Objects.equals(
                                                now.get(at.object().id()),
                                                places.get(at.object().id())))
                                        .toList());
                return true;
            });
            account(-pack.length());
        }
        for (Usage source : sources) {
            if (store.packs.deleteIfUnused(source.pack.name())) {
                account(source.pack.size());
                dead -= source.dead();
            }
        }
    }

    /** Adds a pack's live objects, or nothing if any of them is damaged. */
    private boolean collect(PackTable.Row pack, Map<ObjectId, Place> places, List<StoredObject> objects)
            throws IOException {
        var own = new LinkedHashMap<ObjectId, Place>();
        for (ObjectTable.Row row : store.catalog.read(tables -> tables.objects().inPack(pack.number()))) {
            Optional.ofNullable(row.place()).ifPresent(place -> own.put(row.id(), place));
        }
        Map<ObjectId, Fetched> fetched = store.reader.read(own);
        var sound = new ArrayList<StoredObject>();
        for (ObjectId id : own.keySet()) {
            if (!(fetched.get(id) instanceof Fetched.Found(StoredObject object))) {
                return false;
            }
            sound.add(object);
        }
        places.putAll(own);
        objects.addAll(sound);
        return true;
    }

    private void account(long bytesDeleted) {
        freed += bytesDeleted;
        stored -= bytesDeleted;
    }
}
