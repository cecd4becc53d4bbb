package io.kerf.store.local;

import io.kerf.store.Fetched;
import io.kerf.store.ObjectId;
import io.kerf.store.Store;
import io.kerf.store.Store.CheckReport;
import io.kerf.store.catalog.ObjectTable;
import io.kerf.store.catalog.ObjectTable.Place;
import io.kerf.store.catalog.Tables;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeSet;

/**
 * Checks the objects of one user among several. Where they lie depends on who else has them, so each pack's worth of
 * them counts as a pack.
 */
final class TenantChecker {
    private static final int PAGE = 4096;

    private final PackStore store;
    private final long owner;
    private final Set<String> problems = new TreeSet<>();
    private final List<ObjectTable.Row> damaged = new ArrayList<>();
    private final List<ObjectTable.Row> toRead = new ArrayList<>();
    private long bytesToRead;

    TenantChecker(PackStore store, long owner) {
        this.store = store;
        this.owner = owner;
    }

    CheckReport run(double shareToRead, Store.Progress progress) throws IOException {
        long owned = store.catalog.read(this::checkCatalog);
        Markers.lasting(store.catalog, tables -> Markers.unknown(tables, store.markers.list(owner)))
                .forEach(marker ->
                        problems.add("the catalog lacks snapshot " + marker.id().brief()));
        int packs = Math.toIntExact(Math.ceilDiv(owned, store.config.packSize()));
        int packsRead = (int) Math.ceil(shareToRead * packs);
        int firstRead = new SplittableRandom().nextInt(Math.max(1, packs));
        Map<String, Long> sizes = store.packs.list();
        long passed = 0;
        for (var page = after(0); !page.isEmpty(); page = after(page.getLast().number())) {
            for (ObjectTable.Row row : page) {
                if (!(row.place() instanceof Place at)) {
                    damaged.add(row);
                    continue;
                }
                boolean isDrawn = (passed / store.config.packSize() + firstRead) % Math.max(1, packs) < packsRead;
                // Reading tells a pack that is cut short from one that a prune has just replaced.
                if (isDrawn || sizes.getOrDefault(at.pack(), 0L) < (long) at.start() + at.length()) {
                    toRead.add(row);
                    bytesToRead += at.length();
                }
                passed += at.length();
                if (bytesToRead >= store.config.packSize() || toRead.size() == PAGE) {
                    read();
                    progress.update(Math.min(passed, owned), owned);
                }
            }
        }
        read();
        progress.update(owned, owned);
        return new CheckReport(packs, packsRead, List.copyOf(problems), store.catalog.read(this::affected));
    }

    /** Whether the run found anything that the catalog does not know already. */
    boolean needsRepair() {
        return !problems.isEmpty();
    }

    private long checkCatalog(Tables tables) throws IOException {
        tables.state().requireWritable();
        return tables.owners().ownedBytes(owner);
    }

    private List<ObjectTable.Row> after(long number) throws IOException {
        return store.catalog.read(tables -> tables.owners().ownedAfter(owner, number, PAGE));
    }

    private void read() throws IOException {
        List<Fetched> fetched = new OwnedStore(store, owner)
                .readStored(toRead.stream().map(ObjectTable.Row::id).toList());
        for (int i = 0; i < fetched.size(); i++) {
            ObjectId id = toRead.get(i).id();
            if (fetched.get(i) instanceof Fetched.Failed(String reason)
                    && store.catalog
                            .read(tables -> tables.objects().findOwned(owner, id))
                            .isPresent()) {
                problems.add(reason);
                damaged.add(toRead.get(i));
            }
        }
        toRead.clear();
        bytesToRead = 0;
    }

    private Set<ObjectId> affected(Tables tables) throws IOException {
        return tables.objects().ownedAbove(owner, damaged);
    }
}
