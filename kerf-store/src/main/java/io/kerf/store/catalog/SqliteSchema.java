package io.kerf.store.catalog;

import io.kerf.store.DamagedException;
import java.io.IOException;

/** The tables of an SQLite catalog. */
final class SqliteSchema {
    private static final int VERSION = 1;

    private static final String TABLES = """
            CREATE TABLE state (epoch INTEGER NOT NULL, repair INTEGER NOT NULL);
            CREATE TABLE sessions (epoch INTEGER PRIMARY KEY, owner INTEGER NOT NULL);
            CREATE TABLE packs (
              num INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL UNIQUE,
              size INTEGER NOT NULL, state INTEGER NOT NULL, epoch INTEGER NOT NULL);
            CREATE TABLE objects (
              num INTEGER PRIMARY KEY, id BLOB NOT NULL UNIQUE CHECK (length(id) = 32),
              pack INTEGER, start INTEGER NOT NULL, length INTEGER NOT NULL, whole INTEGER NOT NULL);
            CREATE INDEX objects_by_pack ON objects (pack);
            CREATE INDEX objects_not_whole ON objects (num) WHERE whole = 0;
            CREATE TABLE edges (parent INTEGER, child INTEGER, PRIMARY KEY (parent, child)) WITHOUT ROWID;
            CREATE INDEX edges_by_child ON edges (child);
            CREATE TABLE owners (
              object INTEGER, owner INTEGER, epoch INTEGER NOT NULL, PRIMARY KEY (object, owner)) WITHOUT ROWID;
            CREATE TABLE roots (owner INTEGER, object INTEGER, PRIMARY KEY (owner, object)) WITHOUT ROWID;
            CREATE TABLE records (kind TEXT, name TEXT, content BLOB NOT NULL, PRIMARY KEY (kind, name)) WITHOUT ROWID;
            CREATE TABLE usage (owner INTEGER PRIMARY KEY, bytes INTEGER NOT NULL)""";

    private SqliteSchema() {}

    static void create(Sql sql, Condition condition) throws IOException {
        // Without this, the file would keep its size after a prune.
        sql.update("PRAGMA auto_vacuum = FULL");
        sql.update("BEGIN IMMEDIATE");
        for (String statement : TABLES.split(";", -1)) {
            sql.update(statement);
        }
        sql.update("INSERT INTO state VALUES (0, ?)", condition.code);
        sql.update("PRAGMA user_version = " + VERSION);
        sql.update("COMMIT");
    }

    static void check(Sql sql) throws IOException {
        long version = sql.number("PRAGMA user_version");
        if (version != VERSION) {
            // A newer Kerf raises the version in the repository's config as well, which was read first.
            throw new DamagedException("the catalog is damaged (it claims version " + version + "); run 'kerf repair'");
        }
    }
}
