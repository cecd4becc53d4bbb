package io.kerf.store.local;

import io.kerf.store.ObjectId;
import io.kerf.store.QuotaExceededException;
import io.kerf.store.StoredObject;
import io.kerf.store.catalog.ObjectTable.Place;
import io.kerf.store.catalog.ObjectTable.Standing;
import io.kerf.store.catalog.Tables;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** The writes of one backup on a server, under a quota that counts all that the user owns, shared or not. */
public final class TenantSession implements Closeable {
    /** A user's word that they have an object, and the test of it against the stored bytes. */
    public record Claim(ObjectId id, int length, Predicate<ByteBuffer> isProvedBy) {}

    /**
     * What came of some claims.
     *
     * @param newBytes in the granted objects that the user did not own before
     */
    public record Granted(Set<ObjectId> ids, long newBytes) {}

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
        var tests = new HashMap<ObjectId, Predicate<ByteBuffer>>();
        claims.forEach(claim -> tests.putIfAbsent(claim.id, claim.isProvedBy));
        Set<ObjectId> proved = store.reader.passing(
                store.catalog.read(tables -> placesOf(tables, claims)),
                (id, bytes) -> Objects.requireNonNull(tests.get(id)).test(bytes));
        return claimUnread(
                claims.stream().map(Claim::id).filter(proved::contains).toList(), quota);
    }

    /** As {@link #claim}, for objects that the user is known to have. It reads no pack, so it notices no rot. */
    public Granted claimUnread(List<ObjectId> ids, long quota) throws IOException {
        return ids.isEmpty() ? new Granted(Set.of(), 0) : store.catalog.add(tables -> grant(tables, ids, quota));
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

    private Granted grant(Tables tables, List<ObjectId> had, long quota) throws IOException {
        tables.state().requireWritable();
        Map<ObjectId, Standing> known = tables.objects().lookUp(owner, had);
        Map<Long, List<ObjectId>> references = tables.objects()
                .referencesOf(known.values().stream()
                        .map(standing -> standing.row().number())
                        .toList());
        known.putAll(tables.objects()
                .lookUp(
                        owner,
                        references.values().stream()
                                .flatMap(List::stream)
                                .filter(id -> !known.containsKey(id))
                                .collect(Collectors.toSet())));
        var granted = new HashSet<ObjectId>();
        var lengths = new HashMap<Long, Integer>();
        for (ObjectId id : had) {
            if (known.get(id) instanceof Standing standing
                    && standing.row().place() instanceof Place place
                    && references.getOrDefault(standing.row().number(), List.of()).stream()
                            .allMatch(child -> known.get(child) instanceof Standing below && below.isOwnedWhole())) {
                granted.add(id);
                lengths.put(standing.row().number(), place.length());
                known.put(id, new Standing(standing.row(), standing.isWhole(), true));
            }
        }
        long newBytes = tables.owners().grant(owner, lengths.keySet(), lease.epoch()).stream()
                .mapToLong(number -> lengths.getOrDefault(number, 0))
                .sum();
        charge(tables, newBytes, quota);
        return new Granted(granted, newBytes);
    }

    private void charge(Tables tables, long bytes, long quota) throws IOException {
        if (bytes > 0 && tables.usage().charge(owner, bytes) > quota) {
            throw new QuotaExceededException(quota);
        }
    }
}
