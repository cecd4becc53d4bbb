package io.kerf.store.catalog;

import io.kerf.store.ObjectId;
import java.io.IOException;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/**
 * Who owns each object, and which objects are the roots of snapshots. The owner of an object owns all below it. Each
 * ownership carries the newest epoch in which a session relied on it.
 */
public final class OwnerTable {
    /** Holds what a repair found that a damaged snapshot may need, for as long as some snapshot lacks a part. */
    public static final long UNCLAIMED = 0;

    /** The root of one user's snapshot. */
    public record Root(long owner, ObjectId id) {}

    /** How much one user owns. */
    public record Holdings(long objects, long bytes) {}

    private final Sql sql;

    OwnerTable(Sql sql) {
        this.sql = sql;
    }

    /** Returns the objects whose ownership is new. */
    public Set<Long> grant(long owner, Collection<Long> objects, long epoch) throws IOException {
        String insert = """
                INSERT INTO owners (object, owner, epoch) SELECT num, ?, ? FROM objects WHERE num = ANY (?)
                ON CONFLICT DO NOTHING RETURNING object""";
        var added = new HashSet<>(
                sql.listForKeys(insert, row -> row.getLong(1), objects.toArray(Long[]::new), owner, epoch));
        touch(owner, objects.stream().filter(object -> !added.contains(object)).toList(), epoch);
        return added;
    }

    /** In the order of their numbers, so that two sessions of one user do not deadlock. */
    public void touch(long owner, Collection<Long> objects, long epoch) throws IOException {
        sql.updateEach(
                "UPDATE owners SET epoch = ? WHERE object = ? AND owner = ? AND epoch < ?",
                new TreeSet<>(objects),
                object -> List.of(epoch, object, owner, epoch));
    }

    /** Gives the owners of an object everything below it, where its references have only now become known. */
    public void grantBelow(long object) throws IOException {
        sql.update("""
                WITH RECURSIVE below(object, owner) AS (
                  SELECT object, owner FROM owners WHERE object = ?
                  UNION SELECT e.child, b.owner FROM edges e JOIN below b ON e.parent = b.object)
                INSERT INTO owners (object, owner, epoch) SELECT object, owner, 0 FROM below WHERE true
                ON CONFLICT DO NOTHING""", object);
    }

    /** As {@link #grantBelow}, for all objects. */
    public void grantBelowAll() throws IOException {
        int added;
        do {
            added = sql.update("""
                    INSERT INTO owners (object, owner, epoch)
                    SELECT e.child, w.owner, 0 FROM owners w JOIN edges e ON e.parent = w.object WHERE true
                    ON CONFLICT DO NOTHING""");
        } while (added > 0);
    }

    /**
     * Gives {@link #UNCLAIMED} each object that has no owner. Where a user's lost object was never seen, anything may
     * lie below it, and it gets them all.
     */
    public void holdUnclaimed() throws IOException {
        sql.update("""
                INSERT INTO owners (object, owner, epoch) SELECT num, ?, 0 FROM objects
                WHERE NOT EXISTS (SELECT 1 FROM owners WHERE object = objects.num)
                  OR EXISTS (SELECT 1 FROM objects unseen JOIN owners w ON w.object = unseen.num
                             WHERE unseen.whole = 0 AND unseen.length = 0 AND w.owner <> ?)
                ON CONFLICT DO NOTHING""", UNCLAIMED, UNCLAIMED);
    }

    /** Ends the ownerships in a range of numbers that no root, owned parent or recent session needs; returns how many. */
    public int releaseUnneeded(long owner, long horizon, long first, long last) throws IOException {
        return sql.update("""
                DELETE FROM owners WHERE object BETWEEN ? AND ? AND owner = ? AND epoch < ?
                AND NOT EXISTS (SELECT 1 FROM edges e WHERE e.child = owners.object
                                  AND (SELECT 1 FROM owners p WHERE p.object = e.parent AND p.owner = owners.owner) = 1)
                AND NOT EXISTS (SELECT 1 FROM roots r WHERE r.owner = owners.owner AND r.object = owners.object)""", first, last, owner, horizon);
    }

    public long ownedBytes(long owner) throws IOException {
        return holdings(owner).bytes();
    }

    public Holdings holdings(long owner) throws IOException {
        String query =
                "SELECT count(*), sum(o.length) FROM owners w JOIN objects o ON o.num = w.object WHERE w.owner = ?";
        return sql.first(query, row -> new Holdings(row.getLong(1), row.getLong(2)), owner)
                .orElseThrow();
    }

    /** The next of a user's objects, in the order of their numbers. */
    public List<ObjectTable.Row> ownedAfter(long owner, long number, int limit) throws IOException {
        String query = """
                SELECT o.num, o.id, p.name, o.start, o.length
                FROM owners w JOIN objects o ON o.num = w.object LEFT JOIN packs p ON p.num = o.pack
                WHERE w.object > ? AND w.owner = ? ORDER BY w.object LIMIT ?""";
        return sql.list(query, ObjectTable::row, number, owner, limit);
    }

    public void addRoot(long owner, long object) throws IOException {
        sql.update("INSERT INTO roots (owner, object) VALUES (?, ?) ON CONFLICT DO NOTHING", owner, object);
    }

    public void removeRoot(long owner, ObjectId id) throws IOException {
        sql.update(
                "DELETE FROM roots WHERE owner = ? AND object = (SELECT num FROM objects WHERE id = ?)",
                owner,
                id.toBytes());
    }

    public List<ObjectId> rootsOf(long owner) throws IOException {
        return roots("WHERE r.owner = ?", owner).stream().map(Root::id).toList();
    }

    public List<Root> roots() throws IOException {
        return roots("");
    }

    public List<Root> damagedRoots() throws IOException {
        return roots("WHERE o.whole = 0");
    }

    private List<Root> roots(String condition, Object... parameters) throws IOException {
        return sql.list(
                "SELECT r.owner, o.id FROM roots r JOIN objects o ON o.num = r.object " + condition
                        + " ORDER BY r.object",
                row -> new Root(row.getLong(1), ObjectId.fromBytes(row.getBytes(2))),
                parameters);
    }
}
