package io.kerf.store.local;

import io.kerf.store.ObjectId;
import io.kerf.store.Store.CheckReport;
import io.kerf.store.Store.Progress;
import io.kerf.store.catalog.ObjectTable;
import io.kerf.store.catalog.ObjectTable.Place;
import io.kerf.store.catalog.OwnerTable.Root;
import io.kerf.store.catalog.PackTable;
import io.kerf.store.catalog.Tables;
import io.kerf.store.pack.Pack;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/** Compares the catalog with the blob store, and works out what any damage affects. Writes nothing. */
final class Checker {
    private final PackStore store;
    private final long owner;
    private final List<String> problems = new ArrayList<>();
    private final List<ObjectTable.Row> damaged = new ArrayList<>();

    Checker(PackStore store, long owner) {
        this.store = store;
        this.owner = owner;
    }

    CheckReport run(double shareToRead, Progress progress) throws IOException {
        problems.addAll(store.catalog.problems());
        if (!problems.isEmpty()) {
            return new CheckReport(0, 0, problems, Set.of());
        }
        // The catalog is read first: a pack that it calls stored was in the blob store by then.
        List<PackTable.Row> packs = new ArrayList<>(store.catalog.read(this::checkCatalog));
        problems.addAll(Markers.lasting(store.catalog, this::compareMarkers));
        Map<String, Long> sizes = store.packs.list();
        Collections.shuffle(packs);
        int toRead = (int) Math.ceil(shareToRead * packs.size());
        long total = packs.stream().limit(toRead).mapToLong(PackTable.Row::size).sum();
        long done = 0;
        for (int i = 0; i < packs.size(); i++) {
            progress.update(done, total);
            done += i < toRead ? packs.get(i).size() : 0;
            checkPack(packs.get(i), sizes.getOrDefault(packs.get(i).name(), -1L), i < toRead);
        }
        Collections.sort(problems);
        return new CheckReport(packs.size(), toRead, problems, store.catalog.read(this::affected));
    }

    private List<PackTable.Row> checkCatalog(Tables tables) throws IOException {
        tables.state().requireWritable();
        if (tables.objects().inconsistencies() > 0) {
            problems.add("the catalog contradicts itself");
        }
        damaged.addAll(tables.objects().notWhole());
        return tables.packs().inState(PackTable.STORED);
    }

    private List<String> compareMarkers(Tables tables) throws IOException {
        var differences = new ArrayList<String>();
        Set<Root> markers = store.markers.list(owner);
        for (ObjectId root : tables.owners().rootsOf(owner)) {
            if (!markers.contains(new Root(owner, root))) {
                differences.add("snapshot " + root.brief() + " has no marker, so only the catalog knows of it");
            }
        }
        Markers.unknown(tables, markers)
                .forEach(marker -> differences.add(
                        "the catalog lacks snapshot " + marker.id().brief()));
        return differences;
    }

    private void checkPack(PackTable.Row pack, long size, boolean read) throws IOException {
        if (size < 0) {
            report(pack, "is missing", _ -> true);
        } else if (read) {
            readPack(pack);
        } else if (size != pack.size()) {
            report(
                    pack,
                    wrongSize(pack, size),
                    row -> row.place() instanceof Place at && at.start() + at.length() > size);
        }
    }

    private void readPack(PackTable.Row pack) throws IOException {
        Pack found;
        try {
            found = Pack.scan(store.blobs.read(Packs.blobOf(pack.name())));
        } catch (FileSystemException unreadable) {
            report(pack, "cannot be read (" + unreadable.getMessage() + ")", _ -> true);
            return;
        }
        Predicate<ObjectTable.Row> isBad = Packs.absentFrom(pack.name(), found);
        if (found.bytes().length != pack.size()) {
            report(pack, wrongSize(pack, found.bytes().length), isBad);
        } else if (!found.isSound() || objectsIn(pack).stream().anyMatch(isBad)) {
            report(pack, "is damaged", isBad);
        } else if (!store.packs.hasSoundParity(pack.name(), found.bytes())) {
            report(pack, "has damaged parity", _ -> false);
        }
    }

    private void report(PackTable.Row pack, String problem, Predicate<ObjectTable.Row> isBad) throws IOException {
        // A prune that ran meanwhile is no damage.
        store.catalog.refresh();
        if (store.catalog
                .read(tables -> tables.packs().find(pack.name()))
                .filter(pack::equals)
                .isPresent()) {
            problems.add("pack " + pack.name() + " " + problem);
            objectsIn(pack).stream().filter(isBad).forEach(damaged::add);
        }
    }

    private List<ObjectTable.Row> objectsIn(PackTable.Row pack) throws IOException {
        return store.catalog.read(tables -> tables.objects().inPack(pack.number()));
    }

    private static String wrongSize(PackTable.Row pack, long size) {
        return (size < pack.size() ? "is truncated: " : "has grown: ") + size + " bytes instead of " + pack.size();
    }

    private Set<ObjectId> affected(Tables tables) throws IOException {
        return tables.objects().ownedAbove(owner, damaged);
    }
}
