package io.kerf.faas.state;

import java.io.IOException;
import java.util.Map;
import java.util.Optional;

/** A table that outlives the process. Keys are any text. Safe for concurrent use, and no call waits without a limit. */
public interface Records {
    void put(String key, byte[] value) throws IOException;

    void remove(String key) throws IOException;

    Optional<byte[]> get(String key) throws IOException;

    Map<String, byte[]> all() throws IOException;
}
