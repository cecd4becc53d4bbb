package io.kerf.hash;

import io.kerf.cdc.internal.RabinWindow;

/** Rabin fingerprints over GF(2). */
final class RabinKarp extends Formula {
    private final long polynomial;
    private RabinWindow window;

    RabinKarp(long polynomial) {
        this.polynomial = polynomial;
        window = new RabinWindow(polynomial, 1);
    }

    @Override
    long append(long state, byte in) {
        return window.append(state, in);
    }

    @Override
    void resize(int size) {
        window = new RabinWindow(polynomial, size);
    }

    @Override
    long slide(long state, byte out, byte in) {
        return window.slide(state, out, in);
    }

    @Override
    int scan(long state, byte[] data, int from, int to, int size, long mask, long target) {
        int found = window.find(data, from, to, mask, target);
        int end = found < to ? found + 1 : to;
        return stop(found, window.append(0, data, end - size, end));
    }
}
