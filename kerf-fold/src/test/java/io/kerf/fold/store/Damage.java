package io.kerf.fold.store;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.lang.foreign.MemorySegment;

/** Flips bits in stored pages. */
public final class Damage {
    private Damage() {}

    public static void encodedPages(PageSet set) {
        MemorySegment stored = set.stored();
        for (long at = stored.byteSize() - set.encodedBytes(); at < stored.byteSize(); at += 50) {
            flip(stored, at, 0);
        }
    }

    public static void base(PageSet set) {
        encodedPages(set.ownLink().base().pages());
    }

    static void flip(MemorySegment stored, long at, int bit) {
        stored.set(JAVA_BYTE, at, (byte) (stored.get(JAVA_BYTE, at) ^ 1 << bit));
    }
}
