package io.kerf.store.catalog;

import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.function.Function;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteOpenMode;

/** Opens SQLite databases. */
public final class Sqlite {
    private Sqlite() {}

    /** Opens a file, read-only if it cannot be written. */
    public static Sql open(Path file, boolean create, int patienceMillis, Function<SQLException, IOException> explain)
            throws IOException {
        // As a URI, a "?" in the path stays part of the path.
        return open(file.toAbsolutePath().toUri().toString(), create, patienceMillis, explain);
    }

    /** Whether SQLite found a file corrupt, no database, or without the tables that it should have. */
    public static boolean meansDamage(SQLException failure) {
        int code = failure.getErrorCode() & 0xFF;
        return code == 1 || code == 11 || code == 26;
    }

    /** A private database in memory. */
    public static Sql inMemory(Function<SQLException, IOException> explain) throws IOException {
        return open(":memory:", true, 0, explain);
    }

    /** A private database that spills to the system's folder for temporary files. */
    public static Sql temporary(Function<SQLException, IOException> explain) throws IOException {
        return open("", true, 0, explain);
    }

    private static Sql open(
            String name, boolean create, int patienceMillis, Function<SQLException, IOException> explain)
            throws IOException {
        var config = new SQLiteConfig();
        config.setBusyTimeout(patienceMillis);
        config.setGetGeneratedKeys(false);
        if (!create) {
            config.resetOpenMode(SQLiteOpenMode.CREATE);
        }
        try {
            return new Sql(org.sqlite.JDBC.createConnection("jdbc:sqlite:" + name, config.toProperties()), explain);
        } catch (SQLException e) {
            throw explain.apply(e);
        }
    }
}
