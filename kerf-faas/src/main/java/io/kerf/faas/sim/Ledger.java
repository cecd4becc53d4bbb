package io.kerf.faas.sim;

import io.kerf.faas.trace.Recorder;

/** Adds up the memory and the work of all simulated nodes. */
final class Ledger {
    private final Agenda agenda;
    private final Recorder recorder;
    private long bytes;
    private long fullestNodeBytes;
    private long firstFolds;
    private long publishedBytes;
    private long evictions;
    private long basesMade;
    private long basesRetired;
    private long indexedBytes;
    private long peakIndexedBytes;

    Ledger(Agenda agenda, Recorder recorder) {
        this.agenda = agenda;
        this.recorder = recorder;
    }

    void grew(long change, long nodeBytes) {
        bytes += change;
        fullestNodeBytes = Math.max(fullestNodeBytes, nodeBytes);
        recorder.memory(agenda.now(), bytes);
    }

    void firstFold() {
        firstFolds++;
    }

    void evicted() {
        evictions++;
    }

    void baseMade(long whole) {
        basesMade++;
        publishedBytes += whole;
        indexedBytes += whole;
        peakIndexedBytes = Math.max(peakIndexedBytes, indexedBytes);
    }

    void baseRetired(long whole) {
        basesRetired++;
        indexedBytes -= whole;
    }

    Simulator.Work work() {
        return new Simulator.Work(
                firstFolds, evictions, basesMade, basesRetired, publishedBytes, peakIndexedBytes, fullestNodeBytes);
    }
}
