package io.kerf.backup.upkeep;

import io.kerf.backup.Listener;
import io.kerf.backup.Repository;
import io.kerf.backup.format.Label;
import io.kerf.backup.format.Snapshot;
import io.kerf.backup.read.Snapshots;
import io.kerf.backup.write.Backup;
import io.kerf.backup.write.BackupSettings;
import io.kerf.store.ObjectId;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/** Copies snapshots to another repository, where they are chunked and sealed afresh under its own keys. */
public final class Copy {
    private final Repository from;
    private final Repository to;
    private final BackupSettings settings;
    private final Listener listener;
    private final Map<ObjectId, Snapshot> sourcesByOriginal = new HashMap<>();
    private final Map<ObjectId, ObjectId> copiesByOriginal = new HashMap<>();

    public Copy(Repository from, Repository to, BackupSettings settings, Listener listener) throws IOException {
        this.from = from;
        this.to = to;
        this.settings = settings;
        this.listener = listener;
        Snapshots.of(from).readable().forEach(snapshot -> sourcesByOriginal.put(snapshot.originalId(), snapshot));
        Snapshots.of(to).readable().forEach(copy -> copiesByOriginal.put(copy.originalId(), copy.id()));
        // A copy that is known to be damaged does not count, and copying again heals it.
        copiesByOriginal.values().removeAll(to.store().damagedSnapshots());
    }

    /** Empty if the other repository has the snapshot already. */
    public Optional<Backup.Result> run(Snapshot snapshot) throws IOException {
        if (copiesByOriginal.containsKey(snapshot.originalId())) {
            return Optional.empty();
        }
        Label old = snapshot.label();
        var label = new Label(
                old.time(), old.host(), old.user(), old.subject(), old.tags(), old.isPrivate(), snapshot.originalId());
        Backup.Result result = new Backup(to, settings, listener)
                .run(new SnapshotSource(from, snapshot, sourcesByOriginal, listener), label);
        copiesByOriginal.put(snapshot.originalId(), result.snapshot().id());
        return Optional.of(result);
    }
}
