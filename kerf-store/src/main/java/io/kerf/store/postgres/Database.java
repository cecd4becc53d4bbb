package io.kerf.store.postgres;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import com.zaxxer.hikari.pool.HikariPool;
import io.kerf.store.DamagedException;
import io.kerf.store.UnavailableException;
import io.kerf.store.catalog.Sql;
import java.io.Closeable;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.postgresql.Driver;

/** Connections to one database, and what its errors mean. */
final class Database implements Closeable {
    /** The pool's connections and the one for locks. */
    private static final int CONNECTIONS = 12;

    /** Held here, since a logger that is collected forgets its level. It would print a URL with its password. */
    private static final Logger DRIVER_LOG = Logger.getLogger("org.postgresql");

    /**
     * Every statement is meant to walk an index. Left to its statistics, which lag far behind a new user's first
     * backup, the planner would sometimes read a whole table instead. The timeouts free the locks of a server that
     * has vanished or is suspended.
     */
    private static final String SESSION = """
            SET search_path = kerf;
            SET enable_seqscan = off; SET enable_hashjoin = off; SET enable_mergejoin = off; SET enable_material = off;
            SET jit = off; SET max_parallel_workers_per_gather = 0;
            SET lock_timeout = '1min'; SET idle_in_transaction_session_timeout = '10min';
            SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3;
            SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'""";

    /** A serialisation failure, a deadlock, and a key that another transaction inserted first. */
    private static final Set<String> CONFLICTS = Set.of("40001", "40P01", "23505");

    /** A schema, table or column is missing, or PostgreSQL has found corruption. */
    private static final Set<String> DAMAGE = Set.of("3F000", "42P01", "42703", "XX001", "XX002");

    /** The connection, a shutdown or start, too many clients, a standby, and the two timeouts. */
    private static final Pattern PASSING = Pattern.compile("08(?!004)...|57P0[1235]|53300|25006|25P03|55P03");

    private final PostgresUrl url;
    private final Properties properties = new Properties();
    private @Nullable HikariDataSource pool;

    Database(PostgresUrl url, Map<String, String> environment) throws IOException {
        DRIVER_LOG.setLevel(Level.OFF);
        this.url = url;
        if (Driver.parseURL(url.full(), null) == null) {
            throw new IOException(url + " has a port or a parameter that is not valid");
        }
        // What the URL says comes first.
        properties.setProperty("ApplicationName", "kerf");
        properties.setProperty("tcpKeepAlive", "true");
        properties.setProperty("connectTimeout", "5");
        properties.setProperty("loginTimeout", "10");
        Optional.ofNullable(environment.get("PGUSER")).ifPresent(user -> properties.setProperty("user", user));
        Optional.ofNullable(environment.get("PGPASSWORD")).ifPresent(word -> properties.setProperty("password", word));
    }

    /** A connection from the pool, to which closing gives it back. */
    Sql borrow() throws IOException {
        try {
            return Sql.withArrays(pool().getConnection(), this::explain);
        } catch (SQLException failure) {
            throw explain(failure);
        }
    }

    /** A connection that no pool replaces, for locks that last as long as it does. */
    Sql connect() throws IOException {
        try {
            Connection connection = Objects.requireNonNull(new Driver().connect(url.full(), properties));
            try (Statement setup = connection.createStatement()) {
                connection.setNetworkTimeout(Runnable::run, 30_000);
                setup.execute(SESSION);
            } catch (SQLException failure) {
                connection.close();
                throw failure;
            }
            return Sql.withArrays(connection, this::explain);
        } catch (SQLException failure) {
            throw explain(failure);
        }
    }

    static boolean isConflict(IOException failure) {
        return failure.getCause() instanceof SQLException cause
                && CONFLICTS.contains(String.valueOf(cause.getSQLState()));
    }

    @Override
    public synchronized void close() {
        if (pool != null) {
            pool.close();
            pool = null;
        }
    }

    @Override
    public String toString() {
        return url.toString();
    }

    private synchronized HikariDataSource pool() throws IOException {
        if (pool == null) {
            var config = new HikariConfig();
            config.setDriverClassName(Driver.class.getName());
            config.setJdbcUrl(url.full());
            config.setDataSourceProperties(properties);
            config.setConnectionInitSql(SESSION);
            config.setMaximumPoolSize(CONNECTIONS - 1);
            config.setMinimumIdle(1);
            config.setConnectionTimeout(Duration.ofSeconds(5).toMillis());
            try {
                pool = new HikariDataSource(config);
            } catch (HikariPool.PoolInitializationException failure) {
                throw failure.getCause() instanceof SQLException cause ? explain(cause) : new IOException(failure);
            }
        }
        return pool;
    }

    private IOException explain(SQLException failure) {
        if (failure.getNextException() != null) {
            // A batch's own message would quote its values, and the pool's would hide the reason.
            return explain(failure.getNextException());
        }
        String state = failure.getSQLState();
        String reason = String.valueOf(failure.getMessage()).lines().findFirst().orElse("");
        if (state == null || PASSING.matcher(state).matches()) {
            return new UnavailableException("the catalog at " + url + " is unavailable (" + reason + ")", failure);
        }
        if (DAMAGE.contains(state)) {
            return new DamagedException(
                    "the catalog at " + url + " is damaged (" + reason + "); run 'kerf repair'", failure);
        }
        return new IOException("the catalog at " + url + ": " + reason, failure);
    }
}
