package io.kerf.store.catalog;

import io.kerf.store.DamagedException;
import java.io.IOException;
import java.util.List;

/** The catalog's condition, and its sessions. A session's epoch is the next value of a counter. */
public final class StateTable {
    private final Sql sql;

    StateTable(Sql sql) {
        this.sql = sql;
    }

    public Condition condition() throws IOException {
        long code = sql.number("SELECT repair FROM state");
        for (Condition condition : Condition.values()) {
            if (condition.code == code) {
                return condition;
            }
        }
        return Condition.REBUILDING;
    }

    public void setCondition(Condition condition) throws IOException {
        sql.update("UPDATE state SET repair = ?", condition.code);
    }

    public void requireWritable() throws IOException {
        if (condition() != Condition.READY) {
            throw unfinishedRepair();
        }
    }

    public void requireReadable() throws IOException {
        if (condition() == Condition.REBUILDING) {
            throw unfinishedRepair();
        }
    }

    public long addSession(long owner) throws IOException {
        sql.update("UPDATE state SET epoch = epoch + 1");
        long epoch = sql.number("SELECT epoch FROM state");
        sql.update("INSERT INTO sessions (epoch, owner) VALUES (?, ?)", epoch, owner);
        return epoch;
    }

    /** Oldest first. Some may have ended. */
    public List<Long> sessions() throws IOException {
        return sql.list("SELECT epoch FROM sessions ORDER BY epoch", row -> row.getLong(1));
    }

    /** The epoch of a user's oldest session, or the largest long. */
    public long oldestSessionOf(long owner) throws IOException {
        long oldest = sql.number("SELECT min(epoch) FROM sessions WHERE owner = ?", owner);
        return oldest == 0 ? Long.MAX_VALUE : oldest;
    }

    public void removeSession(long epoch) throws IOException {
        sql.update("DELETE FROM sessions WHERE epoch = ?", epoch);
    }

    private static DamagedException unfinishedRepair() {
        return new DamagedException("a repair is running or was interrupted; wait for it, or run 'kerf repair' again");
    }
}
