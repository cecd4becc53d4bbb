package io.kerf.store.catalog;

import io.kerf.store.ObjectId;
import io.kerf.store.StoredObject;
import io.kerf.store.pack.Pack;
import java.io.IOException;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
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

    /** An object's row, and how it stands with one user. */
    public record Standing(Row row, boolean isWhole, boolean isOwned) {
        /** Whether the user may refer to it. */
        public boolean isOwnedWhole() {
            return isWhole && isOwned;
        }
    }

    private final Sql sql;

    ObjectTable(Sql sql) {
        this.sql = sql;
    }

    public Optional<Row> find(ObjectId id) throws IOException {
        return sql.first(SELECT + "WHERE o.id = ?", ObjectTable::row, (Object) id.toBytes());
    }

    public Optional<Row> findOwned(long owner, ObjectId id) throws IOException {
        return Optional.ofNullable(lookUp(owner, List.of(id)).get(id))
                .filter(Standing::isOwned)
                .map(Standing::row);
    }

    /** Those of the objects that the catalog knows. Subqueries leave a planner no choice but one probe for each. */
    public Map<ObjectId, Standing> lookUp(long owner, Collection<ObjectId> ids) throws IOException {
        String query = """
                SELECT o.num, o.id, (SELECT name FROM packs WHERE num = o.pack), o.start, o.length, o.whole,
                  (SELECT 1 FROM owners WHERE object = o.num AND owner = ?)
                FROM objects o WHERE o.id = ANY (?)""";
        var found = new HashMap<ObjectId, Standing>();
        sql.listForKeys(
                        query,
                        row -> new Standing(row(row), row.getInt(6) == 1, row.getInt(7) == 1),
                        keysOf(ids),
                        owner)
                .forEach(standing -> found.put(standing.row.id, standing));
        return found;
    }

    /** Where those of the objects lie that are stored, whoever owns them. */
    public Map<ObjectId, Place> places(Collection<ObjectId> ids) throws IOException {
        return placesOf(lookUp(OwnerTable.UNCLAIMED, ids).values().stream());
    }

    public Map<ObjectId, Place> placesOwned(long owner, Collection<ObjectId> ids) throws IOException {
        return placesOf(lookUp(owner, ids).values().stream().filter(Standing::isOwned));
    }

    public List<Row> inPack(long pack) throws IOException {
        return sql.list(SELECT + "WHERE o.pack = ? ORDER BY o.start", ObjectTable::row, pack);
    }

    /** The bytes of a pack that its objects take, with {@code overhead} for each. */
    public long bytesInPack(long pack, int overhead) throws IOException {
        return sql.number("SELECT sum(length + ?) FROM objects WHERE pack = ?", overhead, pack);
    }

    /** Adds a pack's objects as whole, numbered in the order given. */
    public void addAll(long pack, List<Pack.Placed> records) throws IOException {
        sql.updateEach(
                "INSERT INTO objects (id, pack, start, length, whole) VALUES (?, ?, ?, ?, 1)",
                records,
                at -> List.of(
                        at.object().id().toBytes(),
                        pack,
                        at.start(),
                        at.object().length()));
    }

    /** The numbers of those of the objects that the catalog knows. */
    public Map<ObjectId, Long> numbers(Collection<ObjectId> ids) throws IOException {
        var numbers = new HashMap<ObjectId, Long>();
        sql.listForKeys(
                        "SELECT id, num FROM objects WHERE id = ANY (?)",
                        row -> Map.entry(ObjectId.fromBytes(row.getBytes(1)), row.getLong(2)),
                        keysOf(ids))
                .forEach(entry -> numbers.put(entry.getKey(), entry.getValue()));
        return numbers;
    }

    /** Adds objects that are referred to and have not been found, and returns their numbers. */
    public Map<ObjectId, Long> addLost(Collection<ObjectId> ids) throws IOException {
        sql.updateEach(
                "INSERT INTO objects (id, start, length, whole) VALUES (?, 0, 0, 0)",
                ids,
                id -> List.of((Object) id.toBytes()));
        return numbers(ids);
    }

    public void moveAll(long pack, List<Pack.Placed> records) throws IOException {
        sql.updateEach(
                "UPDATE objects SET pack = ?, start = ?, length = ? WHERE id = ?",
                records,
                at -> List.of(
                        pack, at.start(), at.object().length(), at.object().id().toBytes()));
    }

    public void loseAllIn(long pack) throws IOException {
        sql.update("UPDATE objects SET pack = NULL, whole = 0 WHERE pack = ?", pack);
    }

    public void lose(long object) throws IOException {
        sql.update("UPDATE objects SET pack = NULL, whole = 0 WHERE num = ?", object);
    }

    /** Records the objects' references. {@code numbers} must cover both ends of each. */
    public void addEdges(List<StoredObject> parents, Map<ObjectId, Long> numbers) throws IOException {
        List<List<?>> edges = new ArrayList<>();
        for (StoredObject parent : parents) {
            for (ObjectId child : parent.references()) {
                edges.add(List.of(
                        Objects.requireNonNull(numbers.get(parent.id())), Objects.requireNonNull(numbers.get(child))));
            }
        }
        sql.updateEach("INSERT INTO edges (parent, child) VALUES (?, ?) ON CONFLICT DO NOTHING", edges, edge -> edge);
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
            // With "pack IS NOT NULL", SQLite would go through the index of packs, and so through every object.
            healed = sql.update("""
                    UPDATE objects SET whole = 1 WHERE whole = 0 AND coalesce(pack, 0) > 0 AND NOT EXISTS (
                      SELECT 1 FROM edges e JOIN objects c ON c.num = e.child
                      WHERE e.parent = objects.num AND c.whole = 0)""");
        } while (healed > 0);
    }

    public List<Row> notWhole() throws IOException {
        return sql.list(SELECT + "WHERE o.whole = 0", ObjectTable::row);
    }

    /** What each of the objects refers to. Those that refer to nothing are left out. */
    public Map<Long, List<ObjectId>> referencesOf(Collection<Long> parents) throws IOException {
        var references = new HashMap<Long, List<ObjectId>>();
        sql.listForKeys(
                        "SELECT parent, (SELECT id FROM objects WHERE num = child) FROM edges WHERE parent = ANY (?)",
                        row -> Map.entry(row.getLong(1), ObjectId.fromBytes(row.getBytes(2))),
                        parents.toArray(Long[]::new))
                .forEach(edge -> references
                        .computeIfAbsent(edge.getKey(), _ -> new ArrayList<>())
                        .add(edge.getValue()));
        return references;
    }

    /** Those of the objects that the user owns, and all of the user's that refer to them, however indirectly. */
    public Set<ObjectId> ownedAbove(long owner, Collection<Row> objects) throws IOException {
        var found = new HashSet<ObjectId>();
        for (var pending = new ArrayDeque<>(objects); !pending.isEmpty(); ) {
            Row row = pending.removeFirst();
            if (findOwned(owner, row.id()).isPresent() && found.add(row.id())) {
                pending.addAll(sql.list(
                        SELECT + "JOIN edges e ON e.parent = o.num WHERE e.child = ?", ObjectTable::row, row.number()));
            }
        }
        return found;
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
        sql.updateEach("DELETE FROM edges WHERE parent = ?", deleted, List::of);
        return deleted.size();
    }

    /** How many edges lead nowhere, plus how many objects lie in no stored pack and are not known to be lost. */
    public long inconsistencies() throws IOException {
        return sql.number("SELECT count(*) FROM edges WHERE NOT EXISTS (SELECT 1 FROM objects WHERE num = child)")
                + sql.number("""
                        SELECT count(*) FROM objects o WHERE whole = 1
                        AND NOT EXISTS (SELECT 1 FROM packs p WHERE p.num = o.pack AND p.state = ?)""", PackTable.STORED);
    }

    private static Map<ObjectId, Place> placesOf(Stream<Standing> objects) {
        var places = new HashMap<ObjectId, Place>();
        objects.map(Standing::row)
                .forEach(row -> Optional.ofNullable(row.place).ifPresent(place -> places.put(row.id, place)));
        return places;
    }

    private static byte[][] keysOf(Collection<ObjectId> ids) {
        return ids.stream().map(ObjectId::toBytes).toArray(byte[][]::new);
    }

    static Row row(ResultSet row) throws SQLException {
        String pack = row.getString(3);
        Place place = pack == null ? null : new Place(pack, row.getInt(4), row.getInt(5));
        return new Row(row.getLong(1), ObjectId.fromBytes(row.getBytes(2)), place);
    }
}
