package io.kerf.store.postgres;

import io.kerf.store.DamagedException;
import io.kerf.store.catalog.Sql;
import java.io.IOException;
import java.util.List;
import java.util.regex.Pattern;

/** The tables, as steps. A catalog's version is the number of steps it has taken, and a released step never changes. */
record Migrations(List<String> steps) {
    static final Migrations CURRENT = new Migrations(List.of("""
            CREATE TABLE turn ();
            CREATE TABLE state (epoch bigint NOT NULL, repair smallint NOT NULL);
            INSERT INTO state VALUES (0, 0);
            CREATE TABLE sessions (epoch bigint PRIMARY KEY, owner bigint NOT NULL);
            CREATE TABLE packs (
              num bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, size bigint NOT NULL, epoch bigint NOT NULL,
              state smallint NOT NULL, name text COLLATE "C" NOT NULL UNIQUE);
            CREATE INDEX packs_by_state ON packs (state);
            CREATE TABLE objects (
              num bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, pack bigint, start integer NOT NULL,
              length integer NOT NULL, whole smallint NOT NULL, id bytea NOT NULL UNIQUE CHECK (length(id) = 32));
            CREATE INDEX objects_by_pack ON objects (pack);
            CREATE INDEX objects_not_whole ON objects (num) WHERE whole = 0;
            CREATE TABLE edges (parent bigint, child bigint, PRIMARY KEY (parent, child));
            CREATE INDEX edges_by_child ON edges (child);
            CREATE TABLE owners (object bigint, owner bigint, epoch bigint NOT NULL, PRIMARY KEY (object, owner));
            CREATE INDEX owners_by_owner ON owners (owner, object);
            CREATE TABLE roots (owner bigint, object bigint, PRIMARY KEY (owner, object));
            CREATE TABLE records (
              kind text COLLATE "C", name text COLLATE "C", content bytea NOT NULL, PRIMARY KEY (kind, name));
            CREATE TABLE usage (owner bigint PRIMARY KEY, bytes bigint NOT NULL)"""));

    /** Makes servers that start together take turns, until the end of their transactions. */
    private static final String LOCK = "SELECT 1 FROM pg_advisory_xact_lock(" + PostgresLocks.SCHEMA + ")";

    List<String> tables() {
        return Pattern.compile("CREATE TABLE (\\w+)")
                .matcher(String.join(";", steps))
                .results()
                .map(table -> table.group(1))
                .toList();
    }

    /** Checks, inside a transaction, that the catalog is the store's, and takes the steps that it lacks. */
    void upgrade(Sql sql, String store, Database database) throws IOException {
        sql.number(LOCK);
        if (!isClaimed(sql, store, database)) {
            throw new DamagedException("there is no catalog at " + database
                    + "; check its address, and if the catalog is lost, run 'kerf repair'");
        }
        int version = (int) sql.number("SELECT version FROM kerf_catalog");
        if (version < steps.size()) {
            for (String step : steps.subList(version, steps.size())) {
                sql.update(step);
            }
            sql.update("UPDATE kerf_catalog SET version = ?", steps.size());
        }
    }

    /** Replaces the tables with empty ones, inside a transaction. */
    void recreate(Sql sql, String store, Database database) throws IOException {
        sql.number(LOCK);
        isClaimed(sql, store, database);
        sql.update("CREATE SCHEMA IF NOT EXISTS kerf");
        sql.update("DROP TABLE IF EXISTS kerf_catalog, " + String.join(", ", tables()));
        sql.update("CREATE TABLE kerf_catalog (store text PRIMARY KEY, version integer NOT NULL)");
        sql.update("INSERT INTO kerf_catalog VALUES (?, 0)", store);
        upgrade(sql, store, database);
    }

    /** Whether there is a catalog. One of another store or a later version is refused, and not as damage to repair. */
    boolean isClaimed(Sql sql, String store, Database database) throws IOException {
        if (sql.number("SELECT count(*) FROM pg_tables WHERE schemaname = 'kerf' AND tablename = 'kerf_catalog'")
                == 0) {
            return false;
        }
        if (sql.number("SELECT count(*) FROM kerf_catalog WHERE store <> ?", store) > 0) {
            throw new IOException(
                    database + " is the catalog of another store; each store needs a database of its own");
        }
        long version = sql.number("SELECT version FROM kerf_catalog");
        if (version > steps.size()) {
            throw new IOException("the catalog at " + database + " has version " + version
                    + ", and this Kerf knows up to " + steps.size() + "; upgrade Kerf");
        }
        return sql.number("SELECT count(*) FROM kerf_catalog") > 0;
    }
}
