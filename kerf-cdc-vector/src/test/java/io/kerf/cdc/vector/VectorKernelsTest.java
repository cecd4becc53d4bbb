package io.kerf.cdc.vector;

import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.cdc.Chunker;
import io.kerf.cdc.spi.Kernels;
import io.kerf.cdc.spi.Sieve;
import java.util.Random;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

/** The build runs this once for each vector width. Widths that the processor lacks run in the JDK's emulation. */
class VectorKernelsTest {
    private static final Kernels VECTOR = VectorKernels.INSTANCE;

    @Example
    void runsAtTheRequestedWidth() {
        assertThat(VectorKernels.BITS).isEqualTo(Integer.getInteger("io.kerf.cdc.vector.bits"));
    }

    @Property(tries = 3000, seed = "1")
    void loopsEqualTheirScalarTwins(@ForAll long seed) {
        Random random = new Random(seed);
        byte[] data = sample(random, Sieve.REACH + random.nextInt(700));
        int from = random.nextBoolean() ? Sieve.REACH : random.nextInt(Sieve.REACH, data.length + 1);
        int to = random.nextBoolean() ? data.length : random.nextInt(from, data.length + 1);
        short threshold = (short) (Short.MAX_VALUE - (1 << random.nextInt(4, 13)));
        Sieve sieve = new Sieve((short) (random.nextInt() | 1), (short) (random.nextInt() | 1), threshold);
        int value = random.nextBoolean() ? Kernels.SCALAR.largest(data, from, to) : random.nextInt(256);

        assertThat(VECTOR.nextCandidate(data, from, to, sieve))
                .isEqualTo(Kernels.SCALAR.nextCandidate(data, from, to, sieve));
        assertThat(VECTOR.largest(data, from, to)).isEqualTo(Kernels.SCALAR.largest(data, from, to));
        assertThat(VECTOR.nextAtLeast(data, from, to, value))
                .isEqualTo(Kernels.SCALAR.nextAtLeast(data, from, to, value));
    }

    @Property(tries = 100, seed = "2")
    void chunkersCutAlike(@ForAll long seed) {
        Random random = new Random(seed);
        int avg = 256 + random.nextInt(1 << random.nextInt(17));
        byte[] data = sample(random, random.nextInt(10 * avg));
        for (String spec : new String[] {"kerf:avg=" + avg + ",key=" + seed, "ram:window=" + avg}) {
            assertThat(Chunker.parse(spec, VECTOR).cutpoints(data))
                    .as(spec)
                    .isEqualTo(Chunker.parse(spec, Kernels.SCALAR).cutpoints(data));
        }
    }

    /** Bytes from a range of 1 to 256 values that starts anywhere, so also across the sign. */
    private static byte[] sample(Random random, int length) {
        int lowest = random.nextInt(256);
        int values = 1 << random.nextInt(9);
        byte[] data = new byte[length];
        for (int i = 0; i < length; i++) {
            data[i] = (byte) (lowest + random.nextInt(values));
        }
        return data;
    }
}
