package io.kerf.backup.read;

import io.kerf.backup.Prefixes;
import io.kerf.backup.Repository;
import io.kerf.backup.format.Metadata;
import io.kerf.backup.format.Snapshot;
import io.kerf.store.DamagedException;
import io.kerf.store.Fetched;
import io.kerf.store.ObjectId;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The snapshots of a repository.
 *
 * @param readable oldest first
 * @param unreadable why each of the others cannot be opened
 */
public record Snapshots(List<Snapshot> readable, Map<ObjectId, String> unreadable) {
    public static final String LATEST = "latest";

    public static Snapshots of(Repository repository) throws IOException {
        List<ObjectId> ids = repository.store().snapshots();
        List<Fetched> roots = repository.store().read(ids);
        Metadata metadata = repository.metadata();
        var readable = new ArrayList<Snapshot>();
        var unreadable = new LinkedHashMap<ObjectId, String>();
        for (int i = 0; i < ids.size(); i++) {
            try {
                readable.add(
                        Snapshot.decode(ids.get(i), metadata.open(roots.get(i).orThrow())));
            } catch (DamagedException damage) {
                unreadable.put(ids.get(i), String.valueOf(damage.getMessage()));
            }
        }
        if (!unreadable.isEmpty()) {
            // One that was forgotten and pruned just now is no damage.
            unreadable.keySet().retainAll(repository.store().snapshots());
        }
        readable.sort(Comparator.comparing(snapshot -> snapshot.label().time()));
        return new Snapshots(readable, unreadable);
    }

    /** The snapshot that an ID prefix or "latest" names. */
    public Snapshot find(String name) throws IOException {
        ObjectId id = idOf(name);
        return readable.stream()
                .filter(snapshot -> snapshot.id().equals(id))
                .findFirst()
                .orElseThrow(() -> new DamagedException(
                        "snapshot " + id.brief() + " cannot be opened: " + unreadable.get(id) + "; run 'kerf repair'"));
    }

    /** As {@link #find}, but also for a snapshot that cannot be opened. */
    public ObjectId idOf(String name) throws IOException {
        if (!name.equalsIgnoreCase(LATEST)) {
            var ids = new ArrayList<>(unreadable.keySet());
            readable.forEach(snapshot -> ids.add(snapshot.id()));
            return Prefixes.only(name, ids, "snapshot", "kerf snapshots");
        }
        if (readable.isEmpty() && unreadable.isEmpty()) {
            throw new IOException("the repository has no snapshots yet; make one with 'kerf backup'");
        }
        if (!unreadable.isEmpty()) {
            Map.Entry<ObjectId, String> first = unreadable.entrySet().iterator().next();
            throw new DamagedException("snapshot " + first.getKey().brief() + " cannot be opened (" + first.getValue()
                    + ") and may be the latest; run 'kerf repair', or name another snapshot by its ID");
        }
        return readable.getLast().id();
    }
}
