package io.kerf.backup.write;

import java.util.concurrent.atomic.LongAdder;

/** Byte counts over all passes of a backup. */
final class Tally {
    final LongAdder read = new LongAdder();
    final LongAdder fresh = new LongAdder();
    final LongAdder stored = new LongAdder();
}
