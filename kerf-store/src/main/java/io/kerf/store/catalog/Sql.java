package io.kerf.store.catalog;

import java.io.IOException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** Runs statements on one connection, preparing each once. Not thread-safe. */
public final class Sql {
    /** Turns the current row into a value. */
    public interface Row<T> {
        T from(ResultSet row) throws SQLException;
    }

    /** Where there are no arrays. Starting a statement costs the driver more than a look-up costs the database. */
    private static final int KEYS_PER_STATEMENT = 32;

    private final Connection connection;
    private final Function<SQLException, IOException> explain;
    private final Map<String, PreparedStatement> prepared = new HashMap<>();

    private final boolean hasArrays;

    public Sql(Connection connection, Function<SQLException, IOException> explain) {
        this(connection, explain, false);
    }

    private Sql(Connection connection, Function<SQLException, IOException> explain, boolean hasArrays) {
        this.hasArrays = hasArrays;
        this.connection = connection;
        this.explain = explain;
    }

    /** For a database across a network, which takes many keys as one array. */
    public static Sql withArrays(Connection connection, Function<SQLException, IOException> explain) {
        return new Sql(connection, explain, true);
    }

    /** Runs a statement with the parameters of each item, all in one round trip. */
    public <T> void updateEach(String statement, Collection<T> items, Function<T, List<?>> parameters)
            throws IOException {
        try {
            PreparedStatement batch = null;
            for (T item : items) {
                batch = bind(statement, parameters.apply(item).toArray());
                batch.addBatch();
            }
            if (batch != null) {
                batch.executeBatch();
            }
        } catch (SQLException e) {
            throw failed(statement, e);
        }
    }

    /** Runs a query whose last parameter is written {@code = ANY (?)}, and stands for the keys: Long[] or byte[][]. */
    public <T> List<T> listForKeys(String query, Row<T> mapper, Object[] keys, Object... leading) throws IOException {
        if (hasArrays && keys.length > 0) {
            Object[] parameters = Arrays.copyOf(leading, leading.length + 1);
            parameters[leading.length] = keys;
            return list(query, mapper, parameters);
        }
        var values = new ArrayList<T>();
        int count = keys.length < KEYS_PER_STATEMENT / 4 ? 1 : KEYS_PER_STATEMENT;
        String text = query.replace("= ANY (?)", "IN (?" + ", ?".repeat(count - 1) + ")");
        Object[] parameters = Arrays.copyOf(leading, leading.length + count);
        for (int first = 0; first < keys.length; first += count) {
            for (int i = 0; i < count; i++) {
                // The last key fills the last statement, and counts once.
                parameters[leading.length + i] = keys[Math.min(first + i, keys.length - 1)];
            }
            values.addAll(list(text, mapper, parameters));
        }
        return values;
    }

    /** Returns how many rows changed. */
    public int update(String statement, Object... parameters) throws IOException {
        try {
            return bind(statement, parameters).executeUpdate();
        } catch (SQLException e) {
            throw failed(statement, e);
        }
    }

    public <T> List<T> list(String query, Row<T> mapper, Object... parameters) throws IOException {
        try (ResultSet rows = bind(query, parameters).executeQuery()) {
            var values = new ArrayList<T>();
            while (rows.next()) {
                values.add(mapper.from(rows));
            }
            return values;
        } catch (SQLException e) {
            throw failed(query, e);
        }
    }

    public <T> Optional<T> first(String query, Row<T> mapper, Object... parameters) throws IOException {
        List<T> values = list(query, mapper, parameters);
        return values.isEmpty() ? Optional.empty() : Optional.of(values.getFirst());
    }

    /** The first column of the first row; 0 if that is NULL or there is no row. */
    public long number(String query, Object... parameters) throws IOException {
        return first(query, row -> row.getLong(1), parameters).orElse(0L);
    }

    public void close() throws IOException {
        try {
            connection.close();
        } catch (SQLException e) {
            throw explain.apply(e);
        }
    }

    private PreparedStatement bind(String text, Object... parameters) throws SQLException {
        PreparedStatement statement = prepared.get(text);
        if (statement == null) {
            statement = connection.prepareStatement(text);
            prepared.put(text, statement);
        }
        for (int i = 0; i < parameters.length; i++) {
            statement.setObject(i + 1, parameters[i]);
        }
        return statement;
    }

    /** A driver may have finalised a statement that failed, so it is prepared afresh next time. */
    private IOException failed(String text, SQLException failure) {
        try (PreparedStatement _ = prepared.remove(text)) {
            return explain.apply(failure);
        } catch (SQLException second) {
            failure.addSuppressed(second);
            return explain.apply(failure);
        }
    }
}
