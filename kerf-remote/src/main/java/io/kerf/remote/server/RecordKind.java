package io.kerf.remote.server;

import io.kerf.remote.rpc.Codec;
import io.kerf.store.local.Records;
import java.io.IOException;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** One kind of a store's records, as typed values. */
record RecordKind<T>(String kind, Codec<T> codec) {
    Optional<T> find(Records.View records, String name) throws IOException {
        Optional<byte[]> content = records.find(kind, name);
        return content.isEmpty() ? Optional.empty() : Optional.of(codec.decode(content.get()));
    }

    Map<String, T> all(Records.View records) throws IOException {
        var values = new TreeMap<String, T>();
        for (Map.Entry<String, byte[]> entry : records.all(kind).entrySet()) {
            values.put(entry.getKey(), codec.decode(entry.getValue()));
        }
        return values;
    }

    T put(Records.View records, String name, T value) throws IOException {
        records.put(kind, name, codec.encode(value));
        return value;
    }
}
