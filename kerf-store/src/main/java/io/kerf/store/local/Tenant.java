package io.kerf.store.local;

import io.kerf.store.ObjectId;
import io.kerf.store.Store;
import io.kerf.store.Store.CheckReport;
import io.kerf.store.Store.Progress;
import io.kerf.store.Store.PruneReport;
import io.kerf.store.Store.RepairReport;
import io.kerf.store.catalog.ObjectTable;
import io.kerf.store.catalog.OwnerTable;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/** What a server does for one of several users. No figure that it reports depends on the others' data. */
public final class Tenant {
    private final PackStore store;
    private final long owner;

    Tenant(PackStore store, long owner) {
        this.store = store;
        this.owner = owner;
    }

    /** For reading, forgetting and key files. Its upkeep reports on all users' packs, so use this class's. */
    public Store view() {
        return store.as(owner);
    }

    public TenantSession begin() throws IOException {
        return new TenantSession(store, owner, Lease.begin(store.catalog, owner));
    }

    /** The length of each object, or 0 if it is not this user's. */
    public List<Integer> lengths(List<ObjectId> ids) throws IOException {
        Map<ObjectId, ObjectTable.Place> places =
                store.catalog.read(tables -> tables.objects().placesOwned(owner, ids));
        return ids.stream()
                .map(id -> places.get(id) instanceof ObjectTable.Place place ? place.length() : 0)
                .toList();
    }

    /** Adds a key file unless {@code limit} are there, and returns whether it is there now. May be repeated. */
    public boolean putKeyFile(String name, byte[] content, int limit) throws IOException {
        // The transaction changes nothing; it makes additions take turns.
        return store.catalog.write(_ -> {
            Map<String, byte[]> files = view().keyFiles();
            if (Arrays.equals(files.get(name), content)) {
                return true;
            }
            if (files.size() < limit) {
                view().putKeyFile(name, content);
            }
            return files.size() < limit;
        });
    }

    public CheckReport check(double shareToRead, Progress progress) throws IOException {
        return new TenantChecker(store, owner).run(shareToRead, progress);
    }

    /**
     * Reports what the user has ceased to own, whether or not others keep it on the disk. It shows no progress, since
     * whether a pack is rewritten tells whether others had its objects.
     */
    public PruneReport prune() throws IOException {
        OwnerTable.Holdings before = holdings();
        List<String> notes;
        try {
            notes = new Pruner(store, owner, Progress.NONE).run().notes();
        } finally {
            store.catalog.change(tables -> tables.usage().discard(owner));
        }
        OwnerTable.Holdings after = holdings();
        return new PruneReport(
                Math.max(0, before.objects() - after.objects()),
                Math.max(0, before.bytes() - after.bytes()),
                after.bytes(),
                0,
                notes.stream().filter(Pruner.BACKUP_RUNNING::equals).toList());
    }

    /** A repair stops everyone's backups, so it runs only for a user who has damage that none has dealt with. */
    public RepairReport repair(Progress progress) throws IOException {
        var checker = new TenantChecker(store, owner);
        int packs = checker.run(1, progress).packs();
        if (!checker.needsRepair()) {
            return new RepairReport(false, packs, 0, 0, 0, view().damagedSnapshots());
        }
        RepairReport all = view().repair(inOwnBytes(progress, holdings().bytes()));
        return new RepairReport(
                all.catalogRebuilt(),
                packs,
                all.packsMended(),
                all.packsSetAside(),
                all.packsMissing(),
                all.damagedSnapshots());
    }

    /** Work on all users' packs, as a percentage of this user's bytes, so that it does not tell the size of the store. */
    private static Progress inOwnBytes(Progress progress, long owned) {
        return (done, total) ->
                progress.update(total == 0 ? 0 : (long) (Math.floor(100.0 * done / total) / 100 * owned), owned);
    }

    private OwnerTable.Holdings holdings() throws IOException {
        return store.catalog.read(tables -> tables.owners().holdings(owner));
    }
}
