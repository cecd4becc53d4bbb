package io.kerf.store.catalog;

import io.kerf.store.ObjectId;
import java.io.IOException;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The objects and the edges between them. An object with no pack is lost. An object is whole if neither it nor anything
 * below it is lost. No object is deleted while an edge or an owner points to it.
 */
public final class ObjectTable {
    private static final String SELECT =
            "SELECT o.num, o.id, p.name, o.start, o.length FROM objects o LEFT JOIN packs p ON p.num = o.pack ";

    /** Where an object's bytes lie. */
    public record Place(String pack, int start, int length) {}

    /** An object's row. The place is null if the object is lost. */
    public record Row(long number, ObjectId id, @Nullable Place place) {}

    private final Sql sql;

    ObjectTable(Sql sql) {
        this.sql = sql;
    }

    public Optional<Row> find(ObjectId id) throws IOException {
        return sql.first(SELECT + "WHERE o.id = ?", ObjectTable::row, (Object) id.toBytes());
    }

    public Optional<Row> findOwned(long owner, ObjectId id) throws IOException {
        String query = SELECT + "JOIN owners w ON w.object = o.num AND w.owner = ? WHERE o.id = ?";
        return sql.first(query, ObjectTable::row, owner, id.toBytes());
    }

    /** The number of an object that the owner owns whole, or 0. */
    public long numberIfWhole(long owner, ObjectId id) throws IOException {
        return sql.number("""
                SELECT o.num FROM objects o JOIN owners w ON w.object = o.num AND w.owner = ?
                WHERE o.id = ? AND o.whole = 1""", owner, id.toBytes());
    }

    public List<Row> inPack(long pack) throws IOException {
        return sql.list(SELECT + "WHERE o.pack = ? ORDER BY o.start", ObjectTable::row, pack);
    }

    /** The bytes of a pack that its objects take, with {@code overhead} for each. */
    public long bytesInPack(long pack, int overhead) throws IOException {
        return sql.number("SELECT sum(length + ?) FROM objects WHERE pack = ?", overhead, pack);
    }

    /** Adds an object as whole, and returns its number. */
    public long add(ObjectId id, long pack, int start, int length) throws IOException {
        String insert = "INSERT INTO objects (id, pack, start, length, whole) VALUES (?, ?, ?, ?, 1) RETURNING num";
        return sql.number(insert, id.toBytes(), pack, start, length);
    }

    /** Adds an object that is referred to and has not been found, and returns its number. */
    public long addLost(ObjectId id) throws IOException {
        return sql.number("INSERT INTO objects (id, start, length, whole) VALUES (?, 0, 0, 0) RETURNING num", (Object)
                id.toBytes());
    }

    public void move(long object, long pack, int start, int length) throws IOException {
        sql.update("UPDATE objects SET pack = ?, start = ?, length = ? WHERE num = ?", pack, start, length, object);
    }

    public void loseAllIn(long pack) throws IOException {
        sql.update("UPDATE objects SET pack = NULL, whole = 0 WHERE pack = ?", pack);
    }

    public void lose(long object) throws IOException {
        sql.update("UPDATE objects SET pack = NULL, whole = 0 WHERE num = ?", object);
    }

    public void addEdge(long parent, long child) throws IOException {
        sql.update("INSERT INTO edges (parent, child) VALUES (?, ?) ON CONFLICT DO NOTHING", parent, child);
    }

    public void markWhole(long object) throws IOException {
        sql.update("UPDATE objects SET whole = 1 WHERE num = ? AND whole = 0", object);
    }

    /** Marks everything above a lost object as not whole. */
    public void spreadLoss() throws IOException {
        sql.update("""
                WITH RECURSIVE above(num) AS (
                  SELECT num FROM objects WHERE whole = 0
                  UNION SELECT e.parent FROM edges e JOIN above a ON e.child = a.num)
                UPDATE objects SET whole = 0 WHERE num IN (SELECT num FROM above)""");
    }

    /** Marks as whole again everything whose losses have been made good. */
    public void spreadHealing() throws IOException {
        int healed;
        do {
            healed = sql.update("""
                    UPDATE objects SET whole = 1 WHERE whole = 0 AND pack IS NOT NULL AND NOT EXISTS (
                      SELECT 1 FROM edges e JOIN objects c ON c.num = e.child
                      WHERE e.parent = objects.num AND c.whole = 0)""");
        } while (healed > 0);
    }

    public List<Row> notWhole() throws IOException {
        return sql.list(SELECT + "WHERE o.whole = 0", ObjectTable::row);
    }

    public List<Row> parentsOf(long child) throws IOException {
        return sql.list(SELECT + "JOIN edges e ON e.parent = o.num WHERE e.child = ?", ObjectTable::row, child);
    }

    /** The highest object number below the given one, or 0. */
    public long highestBelow(long number) throws IOException {
        return sql.number("SELECT max(num) FROM objects WHERE num < ?", number);
    }

    /** Deletes the objects in a range of numbers that nothing points to, and returns how many. */
    public int deleteUnreferenced(long first, long last) throws IOException {
        String unreferenced = """
                FROM objects WHERE num BETWEEN ? AND ?
                AND NOT EXISTS (SELECT 1 FROM owners WHERE object = objects.num)
                AND NOT EXISTS (SELECT 1 FROM edges WHERE child = objects.num)""";
        List<Long> deleted = sql.list("DELETE " + unreferenced + " RETURNING num", row -> row.getLong(1), first, last);
        for (long parent : deleted) {
            sql.update("DELETE FROM edges WHERE parent = ?", parent);
        }
        return deleted.size();
    }

    /** How many edges lead nowhere, plus how many objects lie in no stored pack and are not known to be lost. */
    public long inconsistencies() throws IOException {
        return sql.number("SELECT count(*) FROM edges WHERE NOT EXISTS (SELECT 1 FROM objects WHERE num = child)")
                + sql.number("""
                        SELECT count(*) FROM objects o WHERE whole = 1
                        AND NOT EXISTS (SELECT 1 FROM packs p WHERE p.num = o.pack AND p.state = ?)""", PackTable.STORED);
    }

    static Row row(ResultSet row) throws SQLException {
        String pack = row.getString(3);
        Place place = pack == null ? null : new Place(pack, row.getInt(4), row.getInt(5));
        return new Row(row.getLong(1), ObjectId.fromBytes(row.getBytes(2)), place);
    }
}
