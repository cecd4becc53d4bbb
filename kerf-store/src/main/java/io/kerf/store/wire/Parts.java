package io.kerf.store.wire;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/** Reads several stretches of bytes as one, without joining them first. */
public final class Parts {
    private final Deque<ByteBuffer> rest = new ArrayDeque<>();

    Parts(List<ByteBuffer> parts) {
        parts.forEach(part -> rest.add(part.duplicate()));
    }

    public static Parts of(List<byte[]> parts) {
        return new Parts(parts.stream().map(ByteBuffer::wrap).toList());
    }

    /** Puts the next bytes at the start of the array, and returns how many: fewer than asked only at the end. */
    public int read(byte[] into, int length) {
        int filled = 0;
        while (filled < length && !rest.isEmpty()) {
            ByteBuffer part = rest.getFirst();
            int count = Math.min(part.remaining(), length - filled);
            part.get(into, filled, count);
            filled += count;
            if (!part.hasRemaining()) {
                rest.removeFirst();
            }
        }
        return filled;
    }
}
