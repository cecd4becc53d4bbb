package io.kerf.store.local;

import io.kerf.store.Fetched;
import io.kerf.store.ObjectId;
import io.kerf.store.QuotaExceededException;
import io.kerf.store.StoredObject;
import io.kerf.store.catalog.ObjectTable.Place;
import io.kerf.store.catalog.ObjectTable.Standing;
import io.kerf.store.catalog.Tables;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** The writes of one backup on a server, under a quota that counts all that the user owns, shared or not. */
public final class TenantSession implements Closeable {
    /** A user's word that they have an object, and the test of it against the stored bytes. */
    public record Claim(ObjectId id, int length, Predicate<byte[]> isProvedBy) {}

    /**
     * What came of some claims.
     *
     * @param newBytes in the granted objects that the user did not own before
     */
    public record Granted(Set<ObjectId> ids, long newBytes) {}

    /** An object that the user has been shown to have. */
    private record Had(ObjectId id, int length, List<ObjectId> references) {}

    private final PackStore store;
    private final long owner;
    private final Lease lease;

    TenantSession(PackStore store, long owner, Lease lease) {
        this.store = store;
        this.owner = owner;
        this.lease = lease;
    }

    public Set<ObjectId> retain(Collection<ObjectId> ids) throws IOException {
        return new WriteSession(store, owner, lease).retain(ids);
    }

    /** As {@link Store.Session#put}, but stores nothing if that would take the user beyond the quota. */
    public long put(List<StoredObject> objects, long quota) throws IOException {
        return new WriteSession(store, owner, lease).put(objects, (tables, bytes) -> charge(tables, bytes, quota));
    }

    /**
     * Makes the user an owner of each object that is stored soundly, whose claim is proved, and whose references they
     * own. Children come before parents. A false proof has the same outcome as an absent object.
     */
    public Granted claim(List<Claim> claims, long quota) throws IOException {
        Map<ObjectId, Fetched> copies = store.reader.read(store.catalog.read(tables -> placesOf(tables, claims)));
        var proved = new ArrayList<Had>();
        for (Claim claim : claims) {
            // Removing it keeps a repeated claim from being hashed over and over.
            if (copies.remove(claim.id) instanceof Fetched.Found(StoredObject object)
                    && claim.isProvedBy.test(object.bytes())) {
                proved.add(new Had(object.id(), object.length(), object.references()));
            }
        }
        return proved.isEmpty() ? new Granted(Set.of(), 0) : store.catalog.add(tables -> grant(tables, proved, quota));
    }

    /** As {@link #claim}, for objects that the user is known to have. It reads no pack, so it notices no rot. */
    public Granted claimUnread(List<ObjectId> ids, long quota) throws IOException {
        return store.catalog.add(tables -> {
            Map<ObjectId, Standing> known = tables.objects().lookUp(owner, ids);
            Map<Long, List<ObjectId>> references = tables.objects()
                    .referencesOf(known.values().stream()
                            .map(standing -> standing.row().number())
                            .toList());
            var had = new ArrayList<Had>();
            for (ObjectId id : ids) {
                if (known.get(id) instanceof Standing standing && standing.row().place() instanceof Place place) {
                    had.add(new Had(
                            id,
                            place.length(),
                            references.getOrDefault(standing.row().number(), List.of())));
                }
            }
            return grant(tables, had, quota);
        });
    }

    public void commit(ObjectId root) throws IOException {
        new WriteSession(store, owner, lease).commit(root);
    }

    @Override
    public void close() throws IOException {
        lease.close();
    }

    private static Map<ObjectId, Place> placesOf(Tables tables, List<Claim> claims) throws IOException {
        Map<ObjectId, Place> stored =
                tables.objects().places(claims.stream().map(Claim::id).toList());
        var places = new HashMap<ObjectId, Place>();
        for (Claim claim : claims) {
            if (stored.get(claim.id) instanceof Place place && place.length() == claim.length) {
                places.put(claim.id, place);
            }
        }
        return places;
    }

    private Granted grant(Tables tables, List<Had> proved, long quota) throws IOException {
        tables.state().requireWritable();
        var involved = new HashSet<ObjectId>();
        for (Had object : proved) {
            involved.add(object.id());
            involved.addAll(object.references());
        }
        Map<ObjectId, Standing> known = tables.objects().lookUp(owner, involved);
        var granted = new HashMap<Long, Had>();
        for (Had object : proved) {
            if (known.get(object.id()) instanceof Standing standing
                    && standing.row().place() != null
                    && object.references().stream()
                            .allMatch(id -> known.get(id) instanceof Standing child && child.isOwnedWhole())) {
                granted.put(standing.row().number(), object);
                known.put(object.id(), new Standing(standing.row(), standing.isWhole(), true));
            }
        }
        long newBytes = tables.owners().grant(owner, granted.keySet(), lease.epoch()).stream()
                .map(granted::get)
                .mapToLong(Had::length)
                .sum();
        charge(tables, newBytes, quota);
        return new Granted(granted.values().stream().map(Had::id).collect(Collectors.toSet()), newBytes);
    }

    private void charge(Tables tables, long bytes, long quota) throws IOException {
        if (bytes > 0 && tables.usage().charge(owner, bytes) > quota) {
            throw new QuotaExceededException(quota);
        }
    }
}
