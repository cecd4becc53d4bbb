package io.kerf.store.catalog;

import java.io.IOException;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;

/**
 * The packs. One is announced before its blob is written, and doomed before its blob is deleted, so a writer and a
 * prune never both believe that a pack is theirs.
 */
public final class PackTable {
    public static final int ANNOUNCED = 0;
    public static final int STORED = 1;
    public static final int DOOMED = 2;

    private static final String SELECT = "SELECT num, name, size, state FROM packs ";

    /** A pack's row. */
    public record Row(long number, String name, long size, int state) {}

    private final Sql sql;

    PackTable(Sql sql) {
        this.sql = sql;
    }

    public void announce(String name, long size, long epoch) throws IOException {
        sql.update("INSERT INTO packs (name, size, state, epoch) VALUES (?, ?, ?, ?)", name, size, ANNOUNCED, epoch);
    }

    /** Marks an announced pack as stored; empty if prune has taken it meanwhile. */
    public Optional<Row> activate(String name) throws IOException {
        int changed = sql.update("UPDATE packs SET state = ? WHERE name = ? AND state = ?", STORED, name, ANNOUNCED);
        return changed == 0 ? Optional.empty() : find(name);
    }

    /** Records a pack that exists in the blob store, whatever was known of it. */
    public Row adopt(String name, long size) throws IOException {
        sql.update("""
                INSERT INTO packs (name, size, state, epoch) VALUES (?, ?, ?, 0)
                ON CONFLICT (name) DO UPDATE SET size = excluded.size, state = excluded.state""", name, size, STORED);
        return find(name).orElseThrow();
    }

    /** Dooms a pack unless an object lies in it, and returns whether it did. */
    public boolean doomIfUnused(String name) throws IOException {
        return 0 < sql.update("""
                INSERT INTO packs (name, size, state, epoch) VALUES (?, 0, ?, 0)
                ON CONFLICT (name) DO UPDATE SET state = excluded.state
                WHERE NOT EXISTS (SELECT 1 FROM objects WHERE pack = packs.num)""", name, DOOMED);
    }

    /** Dooms the packs that sessions older than the horizon announced and never finished. */
    public void doomAbandoned(long horizon) throws IOException {
        sql.update("UPDATE packs SET state = ? WHERE state = ? AND epoch < ?", DOOMED, ANNOUNCED, horizon);
    }

    public void remove(String name) throws IOException {
        sql.update("DELETE FROM packs WHERE name = ?", name);
    }

    public Optional<Row> find(String name) throws IOException {
        return sql.first(SELECT + "WHERE name = ?", PackTable::row, name);
    }

    public List<Row> all() throws IOException {
        return sql.list(SELECT + "ORDER BY num", PackTable::row);
    }

    public List<Row> inState(int state) throws IOException {
        return sql.list(SELECT + "WHERE state = ? ORDER BY num", PackTable::row, state);
    }

    public long storedBytes() throws IOException {
        return sql.number("SELECT sum(size) FROM packs WHERE state = ?", STORED);
    }

    private static Row row(ResultSet row) throws SQLException {
        return new Row(row.getLong(1), row.getString(2), row.getLong(3), row.getInt(4));
    }
}
