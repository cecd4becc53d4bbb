package io.kerf.cdc.spi;

/**
 * The inner loops of the {@code kerf} and {@code ram} profiles. The default methods define the results. A provider
 * found by {@link java.util.ServiceLoader} overrides them with faster code that returns exactly the same.
 */
public interface Kernels {
    /** The plain loops. */
    Kernels SCALAR = new Kernels() {};

    /**
     * Does now whatever this implementation needs to reach its full speed.
     *
     * @return a few words that name the loops in use from now on
     */
    default String warmUp() {
        return "scalar";
    }

    /**
     * Finds the next candidate.
     *
     * @param data the input
     * @param from the first position to test, at least {@link Sieve#REACH}
     * @param to the end of the positions, exclusive
     * @param sieve the test
     * @return the first position that passes, or {@code to}
     */
    default int nextCandidate(byte[] data, int from, int to, Sieve sieve) {
        for (int i = from; i < to; i++) {
            if (sieve.passes(data, i)) {
                return i;
            }
        }
        return to;
    }

    /**
     * Finds the largest unsigned byte.
     *
     * @param data the input
     * @param from the first index
     * @param to the last index, exclusive
     * @return the value, or 0 if the range is empty
     */
    default int largest(byte[] data, int from, int to) {
        int largest = 0;
        for (int i = from; i < to; i++) {
            largest = Math.max(largest, data[i] & 0xFF);
        }
        return largest;
    }

    /**
     * Finds the next unsigned byte that reaches a value.
     *
     * @param data the input
     * @param from the first index
     * @param to the last index, exclusive
     * @param value what to reach, in 0..255
     * @return the index, or {@code to}
     */
    default int nextAtLeast(byte[] data, int from, int to, int value) {
        for (int i = from; i < to; i++) {
            if ((data[i] & 0xFF) >= value) {
                return i;
            }
        }
        return to;
    }
}
