package io.kerf.store.local;

import io.kerf.store.DamagedException;
import io.kerf.store.Store.Progress;
import io.kerf.store.Store.PruneReport;
import io.kerf.store.UnavailableException;
import io.kerf.store.catalog.OwnerTable;
import io.kerf.store.catalog.OwnerTable.Root;
import io.kerf.store.catalog.Tables;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Deletes what nothing refers to, parents first. Every step is a short transaction whose conditions are read inside
 * it, so backups and other users can write between any two.
 */
final class Pruner {
    static final String BACKUP_RUNNING = "A backup is running; what it may need was kept.";

    /** Epochs start at 1, which leaves this lock free. */
    private static final long PRUNE_LOCK = 0;

    private static final int MIN_RANGE = 16;
    private static final int MAX_RANGE = 1 << 16;

    private final PackStore store;
    private final long owner;
    private final Progress progress;
    private final List<String> notes = new ArrayList<>();
    private long horizon;

    /** Only a user's own backups rely on their ownerships, so only those hold them back. */
    private long ownHorizon;

    private boolean releaseUnclaimed;
    private long objectsDeleted;
    private int range = 256;

    Pruner(PackStore store, long owner, Progress progress) {
        this.progress = progress;
        this.store = store;
        this.owner = owner;
    }

    PruneReport run() throws IOException {
        try (Closeable alone = store.catalog.locks().tryLock(PRUNE_LOCK)) {
            if (alone == null) {
                throw new UnavailableException(
                        "another prune or a repair is running; try again when it has finished", null);
            }
            if (!store.catalog.problems().isEmpty()) {
                throw new DamagedException("the catalog is damaged, so nothing was deleted; run 'kerf repair'");
            }
            store.blobs.reserve(0);
            try (Lease lease = Lease.begin(store.catalog, owner)) {
                return prune(lease);
            } finally {
                store.restoreReserve();
            }
        }
    }

    private PruneReport prune(Lease lease) throws IOException {
        // All users' markers can take long to list, so this is outside the write, for which every server waits.
        if (!Markers.lasting(store.catalog, tables -> Markers.unknown(tables, store.markers.list()))
                .isEmpty()) {
            throw lacksSnapshot();
        }
        store.catalog.change(tables -> {
            reconcileRoots(tables);
            horizon = Math.min(lease.epoch(), Lease.oldestAlive(tables, store.catalog.locks()));
            ownHorizon = Math.min(lease.epoch(), tables.state().oldestSessionOf(owner));
            releaseUnclaimed = tables.owners().damagedRoots().isEmpty();
            tables.packs().doomAbandoned(horizon);
        });
        if (ownHorizon < lease.epoch()) {
            notes.add(BACKUP_RUNNING);
        }
        if (!releaseUnclaimed && holdsUnclaimed()) {
            notes.add("What a damaged snapshot may need was kept; heal or forget that snapshot to free it.");
        }
        var repacker = new Repacker(store, lease, notes, progress);
        repacker.deleteDoomed();
        boolean changed;
        do {
            changed = sweep();
        } while (changed);
        repacker.run();
        return new PruneReport(objectsDeleted, repacker.freed(), repacker.stored(), repacker.dead(), notes);
    }

    private boolean holdsUnclaimed() throws IOException {
        return store.catalog.read(tables -> tables.owners().ownedBytes(OwnerTable.UNCLAIMED)) > 0;
    }

    /** A crash can part a root from its marker. Either one then keeps the snapshot, and the other is put back. */
    private void reconcileRoots(Tables tables) throws IOException {
        Set<Root> markers = store.markers.list(owner);
        Set<Root> roots = new HashSet<>();
        tables.owners().rootsOf(owner).forEach(id -> roots.add(new Root(owner, id)));
        for (Root marker : markers) {
            if (!roots.remove(marker)) {
                var row =
                        tables.objects().findOwned(marker.owner(), marker.id()).orElseThrow(Pruner::lacksSnapshot);
                tables.owners().addRoot(marker.owner(), row.number());
            }
        }
        for (Root unmarked : roots) {
            store.markers.put(unmarked);
        }
    }

    private static DamagedException lacksSnapshot() {
        return new DamagedException(
                "the catalog lacks a snapshot that is stored, so nothing was deleted; run 'kerf repair'");
    }

    /** One pass from the newest object to the oldest, which meets most parents before their children. */
    private boolean sweep() throws IOException {
        boolean changed = false;
        long below = Long.MAX_VALUE;
        while (true) {
            long bound = below;
            long last = store.catalog.read(tables -> tables.objects().highestBelow(bound));
            if (last == 0) {
                return changed;
            }
            long first = last - range + 1;
            try {
                Swept swept = store.catalog.write(tables -> sweep(tables, first, last));
                changed |= swept.released + swept.deleted > 0;
                objectsDeleted += swept.deleted;
                below = first;
                range = Math.min(MAX_RANGE, range * 2);
            } catch (IOException perhapsFull) {
                // A smaller range needs a smaller journal.
                if (range <= MIN_RANGE) {
                    throw perhapsFull;
                }
                range = Math.max(MIN_RANGE, range / 8);
            }
        }
    }

    private record Swept(long released, long deleted) {}

    private Swept sweep(Tables tables, long first, long last) throws IOException {
        tables.state().requireWritable();
        long released = 0;
        long deleted = 0;
        for (long before = -1; before < released + deleted; ) {
            before = released + deleted;
            released += tables.owners().releaseUnneeded(owner, ownHorizon, first, last);
            if (releaseUnclaimed) {
                released += tables.owners().releaseUnneeded(OwnerTable.UNCLAIMED, horizon, first, last);
            }
            deleted += tables.objects().deleteUnreferenced(first, last);
        }
        return new Swept(released, deleted);
    }
}
