package io.kerf.store.catalog;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** Small named values that a server keeps, such as its users. Change them through {@code Records}. */
public final class RecordTable {
    private final Sql sql;

    RecordTable(Sql sql) {
        this.sql = sql;
    }

    public Optional<byte[]> find(String kind, String name) throws IOException {
        return sql.first("SELECT content FROM records WHERE kind = ? AND name = ?", row -> row.getBytes(1), kind, name);
    }

    public List<String> kinds() throws IOException {
        return sql.list("SELECT DISTINCT kind FROM records", row -> row.getString(1));
    }

    /** By name, in order. */
    public Map<String, byte[]> all(String kind) throws IOException {
        var records = new TreeMap<String, byte[]>();
        sql.list(
                        "SELECT name, content FROM records WHERE kind = ?",
                        row -> Map.entry(row.getString(1), row.getBytes(2)),
                        kind)
                .forEach(entry -> records.put(entry.getKey(), entry.getValue()));
        return records;
    }

    public void put(String kind, String name, byte[] content) throws IOException {
        sql.update("""
                INSERT INTO records (kind, name, content) VALUES (?, ?, ?)
                ON CONFLICT (kind, name) DO UPDATE SET content = excluded.content""", kind, name, content);
    }

    public void remove(String kind, String name) throws IOException {
        sql.update("DELETE FROM records WHERE kind = ? AND name = ?", kind, name);
    }
}
