package io.kerf.hash;

/** Adler-32: the state is 65536 b + a, where a sums the bytes and b sums the values of a. */
final class Adler extends Formula {
    private static final int MODULUS = 65521;

    /** Entry v is what b changes by, beside the new a, when the byte v leaves. */
    private final int[] leaving = new int[256];

    @Override
    long empty() {
        return 1;
    }

    @Override
    long append(long state, byte in) {
        int a = add(low(state), in & 0xFF);
        return pack(a, add(high(state), a));
    }

    @Override
    void resize(int size) {
        for (int v = 0; v < leaving.length; v++) {
            leaving[v] = Math.floorMod(-1 - (long) size * v, MODULUS);
        }
    }

    @Override
    long slide(long state, byte out, byte in) {
        int a = slideA(low(state), out, in);
        return pack(a, add(high(state), add(a, leaving[out & 0xFF])));
    }

    @Override
    int scan(long state, byte[] data, int from, int to, int size, long mask, long target) {
        int a = low(state);
        int b = high(state);
        for (int i = from; i < to; i++) {
            byte out = data[i - size];
            a = slideA(a, out, data[i]);
            b = add(b, add(a, leaving[out & 0xFF]));
            if ((((b << 16) | a) & (int) mask) == (int) target) {
                return stop(i, pack(a, b));
            }
        }
        return stop(to, pack(a, b));
    }

    private static int slideA(int a, byte out, byte in) {
        int sum = a + ((in & 0xFF) - (out & 0xFF));
        // The sum moves in small steps, so it seldom wraps and this branch is predictable.
        return sum >= 0 && sum < MODULUS ? sum : Math.floorMod(sum, MODULUS);
    }

    /** Adds two residues without a branch, which here would be mispredicted half the time. */
    private static int add(int x, int y) {
        int excess = x + (y - MODULUS);
        return excess + ((excess >> 31) & MODULUS);
    }

    private static int low(long state) {
        return (int) state & 0xFFFF;
    }

    private static int high(long state) {
        return (int) state >>> 16;
    }

    private static long pack(int a, int b) {
        return ((long) b << 16) | a;
    }
}
