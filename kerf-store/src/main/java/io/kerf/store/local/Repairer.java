package io.kerf.store.local;

import io.kerf.store.ObjectId;
import io.kerf.store.Store.Progress;
import io.kerf.store.Store.RepairReport;
import io.kerf.store.StoredObject;
import io.kerf.store.catalog.Condition;
import io.kerf.store.catalog.ObjectTable;
import io.kerf.store.catalog.ObjectTable.Place;
import io.kerf.store.catalog.OwnerTable.Root;
import io.kerf.store.catalog.PackTable;
import io.kerf.store.catalog.Tables;
import io.kerf.store.pack.Pack;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Reads every pack and makes the catalog say what is really there. It can be interrupted and run again. */
final class Repairer {
    private final PackStore store;
    private final long owner;
    private final Progress progress;
    private final PackSurgeon surgeon;
    private int packsMissing;

    Repairer(PackStore store, long owner, Progress progress) {
        this.progress = progress;
        this.store = store;
        this.owner = owner;
        this.surgeon = new PackSurgeon(store);
    }

    RepairReport run() throws IOException {
        try (Closeable alone = store.catalog.locks().tryLockAll()) {
            if (alone == null) {
                throw new IOException("a backup, prune or repair is running; repair needs the repository to itself");
            }
            store.blobs.reserve(0);
            boolean rebuilt = startCatalog();
            int packs = adoptPacks();
            store.catalog.change(this::finish);
            List<ObjectId> damaged = store.as(owner).damagedSnapshots();
            store.restoreReserve();
            return new RepairReport(rebuilt, packs, surgeon.mended(), surgeon.setAside(), packsMissing, damaged);
        }
    }

    /** Returns whether the catalog starts empty. */
    private boolean startCatalog() throws IOException {
        if (!store.catalog.problems().isEmpty()
                || store.catalog.read(tables -> tables.objects().inconsistencies()) > 0) {
            store.catalog.recreate(Condition.REBUILDING);
        }
        return store.catalog.write(tables -> {
            if (tables.state().condition() == Condition.READY) {
                tables.state().setCondition(Condition.REPAIRING);
            }
            return tables.state().condition() == Condition.REBUILDING;
        });
    }

    private int adoptPacks() throws IOException {
        Map<String, Long> present = store.packs.list();
        var known = new HashMap<String, PackTable.Row>();
        store.catalog.read(tables -> tables.packs().all()).forEach(pack -> known.put(pack.name(), pack));
        for (PackTable.Row pack : known.values()) {
            if (!present.containsKey(pack.name()) && pack.state() != PackTable.STORED) {
                store.packs.deleteBlobs(pack.name());
                store.catalog.change(tables -> tables.packs().remove(pack.name()));
            } else if (!present.containsKey(pack.name())) {
                present.put(pack.name(), 0L);
            }
        }
        var withSpares = new ArrayList<String>();
        long total = present.values().stream().mapToLong(Long::longValue).sum();
        long done = 0;
        for (Map.Entry<String, Long> blob : present.entrySet()) {
            progress.update(done, total);
            done += blob.getValue();
            String name = blob.getKey();
            Optional<Pack> pack = surgeon.makeSound(name, blob.getValue());
            if (pack.isEmpty()) {
                packsMissing += blob.getValue() == 0 ? 1 : 0;
                store.catalog.change(tables -> drop(tables, name));
            } else if (store.catalog.write(tables -> adopt(tables, name, pack.get()))) {
                withSpares.add(name);
            }
        }
        // A second copy is worth having if the first turned out, later in the list, to be lost.
        if (!store.catalog.read(tables -> tables.objects().notWhole()).isEmpty()) {
            for (String name : withSpares) {
                Pack pack = Pack.scan(store.blobs.read(Packs.blobOf(name)));
                store.catalog.write(tables -> adopt(tables, name, pack));
            }
        }
        return present.size();
    }

    private static void drop(Tables tables, String name) throws IOException {
        Optional<PackTable.Row> pack = tables.packs().find(name);
        if (pack.isPresent()) {
            tables.objects().loseAllIn(pack.get().number());
            tables.packs().remove(name);
        }
    }

    /** Returns whether the pack has objects that the catalog places in another. */
    private static boolean adopt(Tables tables, String name, Pack pack) throws IOException {
        ObjectTable objects = tables.objects();
        long number = tables.packs().adopt(name, pack.bytes().length).number();
        var places = new HashMap<ObjectId, Place>();
        pack.records()
                .forEach(at -> places.put(
                        at.object().id(),
                        new Place(name, at.start(), at.object().length())));
        for (ObjectTable.Row row : objects.inPack(number)) {
            if (!(row.place() instanceof Place at && at.equals(places.get(row.id())))) {
                objects.lose(row.number());
            }
        }
        boolean hasSpares = false;
        for (Pack.Placed placed : pack.records()) {
            StoredObject object = placed.object();
            ObjectTable.Row row = objects.find(object.id()).orElse(null);
            long parent =
                    row != null ? row.number() : objects.add(object.id(), number, placed.start(), object.length());
            if (row != null && row.place() instanceof Place elsewhere) {
                hasSpares |= !elsewhere.pack().equals(name);
            } else if (row != null) {
                objects.move(parent, number, placed.start(), object.length());
            }
            for (ObjectId reference : object.references()) {
                objects.addEdge(parent, numberOf(objects, reference));
            }
        }
        return hasSpares;
    }

    private static long numberOf(ObjectTable objects, ObjectId id) throws IOException {
        Optional<ObjectTable.Row> row = objects.find(id);
        return row.isPresent() ? row.get().number() : objects.addLost(id);
    }

    private void finish(Tables tables) throws IOException {
        Set<Root> markers = store.markers.list();
        for (Root root : tables.owners().roots()) {
            if (!markers.remove(root)) {
                store.markers.put(root);
            }
        }
        for (Root root : markers) {
            long number = numberOf(tables.objects(), root.id());
            tables.owners().grant(root.owner(), number, 0);
            tables.owners().addRoot(root.owner(), number);
        }
        tables.owners().grantBelowAll();
        tables.objects().spreadHealing();
        tables.objects().spreadLoss();
        if (!tables.owners().damagedRoots().isEmpty()) {
            // What hung below a lost object has no parent now, and will matter again if that object turns up.
            tables.owners().holdUnclaimed();
        }
        store.records().reconcile(tables.records());
        tables.usage().discardAll();
        tables.state().setCondition(Condition.READY);
    }
}
