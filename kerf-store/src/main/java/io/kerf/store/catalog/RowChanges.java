package io.kerf.store.catalog;

import io.kerf.store.DamagedException;
import io.kerf.store.wire.WireReader;
import io.kerf.store.wire.WireWriter;
import java.io.IOException;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Captures the rows that an SQLite catalog gains and loses, as bytes, and applies such bytes to another catalog. */
final class RowChanges {
    private static final int PAGE_ROWS = 1 << 15;
    private static final int NULL = 0;
    private static final int NUMBER = 1;
    private static final int TEXT = 2;
    private static final int BYTES = 3;

    /** Receives changes in pieces of bounded size. */
    interface Sink {
        void accept(byte[] rows, boolean isLast) throws IOException;
    }

    private record Table(String name, List<String> columns) {
        String values(String prefix) {
            return columns.stream().map(column -> prefix + column).collect(Collectors.joining(", "));
        }

        /** The start of a statement that notes a row of this table. */
        String note() {
            return "INSERT INTO changes (name, present, "
                    + IntStream.range(0, columns.size()).mapToObj(i -> "c" + i).collect(Collectors.joining(", "))
                    + ") SELECT '" + name + "', ";
        }
    }

    private final Sql sql;
    private final Map<String, Table> tables = new TreeMap<>();

    RowChanges(Sql sql) throws IOException {
        this.sql = sql;
        String query =
                "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%' AND name <> 'tip'";
        for (String name : sql.list(query, row -> row.getString(1))) {
            tables.put(
                    name,
                    new Table(name, sql.list("SELECT name FROM pragma_table_info(?)", row -> row.getString(1), name)));
        }
    }

    /** Forgets what was captured, and captures from here on. */
    void start() throws IOException {
        if (sql.number("SELECT count(*) FROM sqlite_temp_schema WHERE name = 'changes'") > 0) {
            sql.update("DELETE FROM changes");
            return;
        }
        int width = tables.values().stream()
                .mapToInt(table -> table.columns.size())
                .max()
                .orElse(0);
        sql.update("CREATE TEMP TABLE changes (num INTEGER PRIMARY KEY, name, present"
                + IntStream.range(0, width).mapToObj(i -> ", c" + i).collect(Collectors.joining()) + ")");
        for (Table table : tables.values()) {
            String lost = table.note() + "0, " + table.values("OLD.") + ";";
            String gained = table.note() + "1, " + table.values("NEW.") + ";";
            for (var event : Map.of("INSERT", gained, "DELETE", lost, "UPDATE", lost + gained)
                    .entrySet()) {
                sql.update("CREATE TEMP TRIGGER " + table.name + event.getKey() + " AFTER " + event.getKey() + " ON "
                        + table.name + " BEGIN " + event.getValue() + " END");
            }
        }
    }

    /** Captures every row as if it were new. */
    void captureAll() throws IOException {
        for (Table table : tables.values()) {
            sql.update(table.note() + "1, " + table.values("") + " FROM " + table.name);
        }
    }

    void drainTo(Sink sink) throws IOException {
        long last = sql.number("SELECT max(num) FROM changes");
        for (long done = 0; done < last; done += PAGE_ROWS) {
            var out = new WireWriter();
            sql.list(
                    "SELECT * FROM changes WHERE num > ? AND num <= ? ORDER BY num",
                    row -> encode(row, out),
                    done,
                    done + PAGE_ROWS);
            sink.accept(out.toBytes(), done + PAGE_ROWS >= last);
        }
    }

    void deleteAll() throws IOException {
        for (String table : tables.keySet()) {
            sql.update("DELETE FROM " + table);
        }
    }

    /** The bytes come from storage that is not trusted, so they supply only values and never SQL. */
    void apply(byte[] rows) throws IOException {
        for (var in = new WireReader(rows); in.remaining() > 0; ) {
            Table table = tables.get(in.text());
            if (table == null) {
                throw new DamagedException("the catalog in the bucket names an unknown table; run 'kerf repair'");
            }
            boolean isPresent = in.upTo(1) == 1;
            var values = new Object[table.columns.size()];
            for (int i = 0; i < values.length; i++) {
                switch (in.count(BYTES)) {
                    case NUMBER -> values[i] = in.signed();
                    case TEXT -> values[i] = in.text();
                    case BYTES -> values[i] = in.bytes();
                    default -> {}
                }
            }
            String marks = "(?" + ", ?".repeat(values.length - 1) + ")";
            sql.update(
                    isPresent
                            ? "INSERT OR REPLACE INTO " + table.name + " VALUES " + marks
                            : "DELETE FROM " + table.name + " WHERE (" + table.values("") + ") IS " + marks,
                    values);
        }
    }

    private WireWriter encode(ResultSet row, WireWriter out) throws SQLException {
        Table table = Objects.requireNonNull(tables.get(row.getString(2)));
        out.text(table.name).number(row.getInt(3));
        for (int i = 0; i < table.columns.size(); i++) {
            Object value = row.getObject(4 + i);
            if (value instanceof Number number) {
                out.number(NUMBER).signed(number.longValue());
            } else if (value instanceof String text) {
                out.number(TEXT).text(text);
            } else if (value instanceof byte[] bytes) {
                out.number(BYTES).bytes(bytes);
            } else {
                out.number(NULL);
            }
        }
        return out;
    }
}
