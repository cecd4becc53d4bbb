package io.kerf.hash;

import io.kerf.cdc.internal.Spec;
import java.nio.ByteOrder;

/** Keeps the window's bytes for a {@link Formula}. */
final class WindowedHash implements RollingHash {
    private static final int MAX_WINDOW = 1 << 30;

    private final String spec;
    private final HashProfile profile;
    private final Formula formula;
    private final long shownBits;
    private final boolean growing;
    private final int limit;

    /** The window is the {@code length} bytes from {@code oldest} on, wrapping at a power of two. */
    private byte[] ring = new byte[64];

    private int oldest;
    private int length;
    private int preparedLength;
    private long state;

    WindowedHash(Spec parsed) {
        growing = !parsed.has("window");
        limit = growing ? MAX_WINDOW : parsed.size("window", 0, 1, MAX_WINDOW);
        profile = HashProfile.of(parsed);
        spec = parsed.finish();
        formula = profile.formula();
        shownBits = -1L >>> (Long.SIZE - profile.bits());
        state = formula.empty();
    }

    @Override
    public String spec() {
        return spec;
    }

    @Override
    public int length() {
        return length;
    }

    @Override
    public void update(int b) {
        if (length == limit) {
            checkRoom(1);
            roll(b);
            return;
        }
        if (length == ring.length) {
            byte[] larger = new byte[2 * length];
            System.arraycopy(ring, oldest, larger, 0, length - oldest);
            System.arraycopy(ring, 0, larger, length - oldest, oldest);
            ring = larger;
            oldest = 0;
        }
        ring[(oldest + length++) & (ring.length - 1)] = (byte) b;
        state = formula.append(state, (byte) b);
    }

    @Override
    public void update(byte[] data, int offset, int count) {
        checkRange(data, offset, count);
        checkRoom(count);
        int end = offset + count;
        if (count >= limit) {
            reset();
        }
        for (int i = Math.max(offset, end - limit); i < end; i++) {
            update(data[i]);
        }
    }

    @Override
    public void roll(int b) {
        prepareToSlide();
        byte out = ring[oldest];
        ring[(oldest + length) & (ring.length - 1)] = (byte) b;
        oldest = (oldest + 1) & (ring.length - 1);
        state = formula.slide(state, out, (byte) b);
    }

    @Override
    public int find(byte[] data, int offset, int count, long mask, long target) {
        checkRange(data, offset, count);
        if ((target & ~(mask & shownBits)) != 0) {
            throw new IllegalArgumentException("target has bits outside the mask or the hash, so it can never match");
        }
        if (growing) {
            prepareToSlide();
        }
        int size = growing ? length : limit;
        int end = offset + count;
        int i = offset;
        // Byte by byte, until the whole window lies in the caller's array.
        while (i < end && i - offset < size) {
            if (length < size) {
                update(data[i++]);
            } else {
                roll(data[i++]);
            }
            if (length == size && (getValue() & mask) == target) {
                return i;
            }
        }
        if (i == end) {
            return -1;
        }
        prepareToSlide();
        int found = formula.scan(state, data, i, end, size, mask & shownBits, target);
        int taken = found < end ? found + 1 : end;
        state = formula.scanned;
        System.arraycopy(data, taken - size, ring, 0, size);
        oldest = 0;
        return found < end ? taken : -1;
    }

    @Override
    public long getValue() {
        return state & shownBits;
    }

    @Override
    public byte[] sum() {
        byte[] sum = new byte[profile.sumLength()];
        boolean bigEndian = profile.order().equals(ByteOrder.BIG_ENDIAN);
        for (int i = 0; i < sum.length; i++) {
            sum[bigEndian ? sum.length - 1 - i : i] = (byte) (getValue() >>> (Byte.SIZE * i));
        }
        return sum;
    }

    @Override
    public long valueOf(byte[] data) {
        return formula.append(formula.empty(), data, 0, data.length) & shownBits;
    }

    @Override
    public void reset() {
        length = 0;
        state = formula.empty();
    }

    @Override
    public String toString() {
        return spec;
    }

    private void prepareToSlide() {
        if (length == 0) {
            throw new IllegalStateException("cannot roll an empty window: call update first");
        }
        if (preparedLength != length) {
            formula.resize(length);
            preparedLength = length;
        }
    }

    private void checkRoom(int count) {
        if (growing && count > MAX_WINDOW - length) {
            throw new IllegalStateException("a window holds at most " + MAX_WINDOW + " bytes");
        }
    }

    /** Throws what {@link java.util.zip.Checksum} promises. */
    private static void checkRange(byte[] data, int offset, int count) {
        if (offset < 0 || count < 0 || offset > data.length - count) {
            throw new ArrayIndexOutOfBoundsException(
                    count + " bytes from " + offset + " do not fit an array of " + data.length);
        }
    }
}
