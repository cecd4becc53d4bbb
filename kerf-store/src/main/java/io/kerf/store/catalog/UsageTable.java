package io.kerf.store.catalog;

import java.io.IOException;

/** A running total of the bytes that each user of a server owns, which spares every upload a count. */
public final class UsageTable {
    private final Sql sql;

    UsageTable(Sql sql) {
        this.sql = sql;
    }

    /** Adds bytes that this transaction has granted already, and returns the new total. */
    public long charge(long owner, long bytes) throws IOException {
        if (sql.update("UPDATE usage SET bytes = bytes + ? WHERE owner = ?", bytes, owner) == 0) {
            sql.update("INSERT INTO usage (owner, bytes) VALUES (?, ?)", owner, new OwnerTable(sql).ownedBytes(owner));
        }
        return sql.number("SELECT bytes FROM usage WHERE owner = ?", owner);
    }

    /** Makes the next charge count afresh. */
    public void discard(long owner) throws IOException {
        sql.update("DELETE FROM usage WHERE owner = ?", owner);
    }

    public void discardAll() throws IOException {
        sql.update("DELETE FROM usage");
    }
}
