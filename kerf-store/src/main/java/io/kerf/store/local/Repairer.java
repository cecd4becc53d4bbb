package io.kerf.store.local;

import io.kerf.store.DamagedException;
import io.kerf.store.ObjectId;
import io.kerf.store.Store.Progress;
import io.kerf.store.Store.RepairReport;
import io.kerf.store.blob.BlobStore;
import io.kerf.store.catalog.Catalog;
import io.kerf.store.catalog.Condition;
import io.kerf.store.catalog.ObjectTable;
import io.kerf.store.catalog.ObjectTable.Place;
import io.kerf.store.catalog.OwnerTable.Root;
import io.kerf.store.catalog.PackTable;
import io.kerf.store.catalog.Tables;
import io.kerf.store.pack.Pack;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** Reads every pack and makes the catalog say what is really there. It can be interrupted and run again. */
final class Repairer {
    /** A pack's blob, whose size is 0 if it is missing. */
    private record Found(String name, long size, boolean isDoomed) {}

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

    /** Replaces a lost or damaged config. It looks under the lock, since another repair may have come first. */
    static void mendConfig(BlobStore blobs, Catalog.Locks locks) throws IOException {
        StoreConfig.requireOwnFormat(blobs);
        try (Closeable _ = lockAlone(locks)) {
            try {
                StoreConfig.read(blobs);
                return;
            } catch (DamagedException damaged) {
                blobs.put("damaged/config", blobs.read(StoreConfig.BLOB));
            } catch (NoSuchFileException lost) {
                // There is nothing to set aside.
            }
            blobs.put(StoreConfig.BLOB, Packs.recoverConfig(blobs).toBytes());
        }
    }

    private static Closeable lockAlone(Catalog.Locks locks) throws IOException {
        Closeable alone = locks.tryLockAll();
        if (alone == null) {
            throw new IOException("a backup, prune or repair is running; repair needs the repository to itself");
        }
        return alone;
    }

    RepairReport run() throws IOException {
        try (Closeable _ = lockAlone(store.catalog.locks())) {
            store.blobs.reserve(0);
            try {
                return repair();
            } finally {
                store.restoreReserve();
            }
        }
    }

    private RepairReport repair() throws IOException {
        boolean rebuilt = startCatalog();
        int packs;
        try {
            packs = adoptPacks();
            store.catalog.change(this::finish);
        } catch (IOException failure) {
            if (!rebuilt) {
                reopenAfter(failure);
            }
            throw failure;
        }
        List<ObjectId> damaged = store.as(owner).damagedSnapshots();
        return new RepairReport(rebuilt, packs, surgeon.mended(), surgeon.setAside(), packsMissing, damaged);
    }

    /** A full disk or one unreadable pack must not lock out forget and prune. */
    private void reopenAfter(IOException failure) {
        try {
            store.catalog.change(Repairer::settle);
        } catch (IOException second) {
            failure.addSuppressed(second);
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
        List<Found> packs = findPacks();
        var withSpares = new ArrayList<String>();
        long total = packs.stream().mapToLong(Found::size).sum();
        long done = 0;
        for (Found found : packs) {
            progress.update(done, total);
            done += found.size;
            Optional<Pack> pack = surgeon.makeSound(found.name, found.size);
            if (pack.isEmpty()) {
                packsMissing += found.size == 0 ? 1 : 0;
                store.catalog.change(tables -> drop(tables, found.name));
                continue;
            }
            String name = found.isDoomed ? rename(found.name, pack.get()) : found.name;
            if (store.catalog.write(tables -> adopt(tables, name, pack.get()))) {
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
        return packs.size();
    }

    /**
     * Those that the catalog knows come first. Were a stranger adopted while its objects still seem to lie elsewhere,
     * and the repair then failed, prune would delete it as unused.
     */
    private List<Found> findPacks() throws IOException {
        Map<String, Long> strangers = store.packs.list();
        var packs = new ArrayList<Found>();
        for (PackTable.Row known : store.catalog.read(tables -> tables.packs().all())) {
            Long size = strangers.remove(known.name());
            if (size == null && known.state() != PackTable.STORED) {
                remove(known.name());
            } else {
                packs.add(new Found(known.name(), size == null ? 0 : size, known.state() == PackTable.DOOMED));
            }
        }
        strangers.forEach((name, size) -> packs.add(new Found(name, size, false)));
        return packs;
    }

    /** A writer that was replaced in its sleep may yet delete a pack that it had doomed. */
    private String rename(String doomed, Pack pack) throws IOException {
        String name = store.blobs.freshName();
        store.packs.writeBlobs(name, List.of(pack.bytes()));
        remove(doomed);
        return name;
    }

    private void remove(String unused) throws IOException {
        store.packs.deleteBlobs(unused);
        store.catalog.change(tables -> drop(tables, unused));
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
        Predicate<ObjectTable.Row> isAbsent = Packs.absentFrom(name, pack);
        for (ObjectTable.Row row : objects.inPack(number)) {
            if (isAbsent.test(row)) {
                objects.lose(row.number());
            }
        }
        var records = new LinkedHashMap<ObjectId, Pack.Placed>();
        pack.records().forEach(at -> records.putIfAbsent(at.object().id(), at));
        Map<ObjectId, Long> known = objects.numbers(records.keySet());
        Map<ObjectId, Place> stored = objects.places(records.keySet());
        Map<Boolean, List<Pack.Placed>> unplaced = records.values().stream()
                .filter(at -> !stored.containsKey(at.object().id()))
                .collect(Collectors.partitioningBy(
                        at -> known.containsKey(at.object().id())));
        objects.addAll(number, unplaced.getOrDefault(false, List.of()));
        objects.moveAll(number, unplaced.getOrDefault(true, List.of()));

        var involved = new LinkedHashSet<>(records.keySet());
        pack.objects().forEach(object -> involved.addAll(object.references()));
        Map<ObjectId, Long> numbers = objects.numbers(involved);
        involved.removeAll(numbers.keySet());
        numbers.putAll(objects.addLost(involved));
        objects.addEdges(pack.objects(), numbers);
        return stored.values().stream().anyMatch(place -> !place.pack().equals(name));
    }

    private static long numberOf(ObjectTable objects, ObjectId id) throws IOException {
        Optional<ObjectTable.Row> row = objects.find(id);
        return row.isPresent()
                ? row.get().number()
                : Objects.requireNonNull(objects.addLost(List.of(id)).get(id));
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
            tables.owners().grant(root.owner(), List.of(number), 0);
            tables.owners().addRoot(root.owner(), number);
        }
        store.records().reconcile(tables.records());
        settle(tables);
    }

    /** Draws the consequences of what was found, and lets writers in again. */
    private static void settle(Tables tables) throws IOException {
        tables.owners().grantBelowAll();
        tables.objects().spreadHealing();
        tables.objects().spreadLoss();
        if (!tables.owners().damagedRoots().isEmpty()) {
            // What hung below a lost object has no parent now, and will matter again if that object turns up.
            tables.owners().holdUnclaimed();
        }

        tables.usage().discardAll();
        tables.state().setCondition(Condition.READY);
    }
}
