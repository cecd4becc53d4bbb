package io.kerf.remote.server;

import io.kerf.remote.rpc.Connection;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** At most one value for each connection, which goes when that ends. Thread-safe. */
final class PerConnection<T> {
    private final Map<Connection, Optional<T>> values = new ConcurrentHashMap<>();

    void put(Connection connection, T value) {
        boolean isKnown = values.containsKey(connection);
        values.put(connection, Optional.of(value));
        // Asked again afterwards, since the connection may have ended meanwhile.
        if (!isKnown || connection.hasEnded()) {
            connection.onEnd(() -> values.remove(connection));
        }
    }

    Optional<T> get(Connection connection) {
        return values.getOrDefault(connection, Optional.empty());
    }

    /** Of several callers, only one gets the value. */
    Optional<T> take(Connection connection) {
        Optional<T> value = get(connection);
        return values.replace(connection, value, Optional.empty()) ? value : Optional.empty();
    }
}
