package io.kerf.faas.http;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.SequencedMap;

/** One tenant's latest activations, bounded by count and by size. */
final class ActivationLog {
    static final int MAX_RECORDS = 1000;
    static final long MAX_BYTES = 32 << 20;

    private final SequencedMap<String, ActivationRecord> records = new LinkedHashMap<>();
    private long bytes;

    synchronized void add(ActivationRecord record) {
        records.put(record.call().id(), record);
        bytes += record.bytes();
        while (records.size() > MAX_RECORDS || bytes > MAX_BYTES) {
            bytes -= records.sequencedValues().removeFirst().bytes();
        }
    }

    synchronized Optional<ActivationRecord> find(String id) {
        return Optional.ofNullable(records.get(id));
    }

    /** The last to end comes first. */
    synchronized List<ActivationRecord> latest() {
        return List.copyOf(records.sequencedValues().reversed());
    }
}
