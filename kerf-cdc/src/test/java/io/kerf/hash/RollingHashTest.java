package io.kerf.hash;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import io.kerf.cdc.Inputs;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Random;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import java.util.zip.Adler32;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class RollingHashTest {
    private static final String PROFILES = "io.kerf.hash.RollingHash#profiles";

    @TestFactory
    Stream<DynamicTest> hashesAsRecorded() {
        return RollingHash.profiles().stream()
                .flatMap(profile -> Inputs.rows("hashes/" + profile + ".tsv").stream())
                .map(row -> dynamicTest(row[0] + ":" + row[1] + " on " + row[2], () -> check(row)));
    }

    private static void check(String[] row) throws IOException {
        RollingHash hash =
                RollingHash.parse(RollingHash.parse(row[0] + ":" + row[1]).spec());
        byte[] data = Inputs.named(row[2]);
        ByteBuffer values = ByteBuffer.allocate(8 * (data.length + 1)).order(ByteOrder.LITTLE_ENDIAN);
        values.putLong(hash.getValue());
        for (byte b : data) {
            hash.update(b);
            values.putLong(hash.getValue());
        }
        int window = hash.length();
        assertThat(Inputs.digest(Arrays.copyOfRange(values.array(), 8 * window, values.capacity())))
                .isEqualTo(row[4]);
        assertThat(HexFormat.of().formatHex(hash.sum())).isEqualTo(row[5]);
        for (String sample : row[3].split(",")) {
            int count = Integer.parseInt(sample.split(":")[0]);
            long expected = Long.parseUnsignedLong(sample.split(":")[1], 16);
            byte[] last = Arrays.copyOfRange(data, Math.max(0, count - window), count);
            hash.reset();
            hash.update(data, 0, count);
            assertThat(new long[] {values.getLong(8 * count), hash.getValue(), hash.valueOf(last)})
                    .containsOnly(expected);
            if (row[0].startsWith("rhash-rabin")) {
                assertThat(row[0].endsWith("32") ? RollingHash.rabinSum32(last) : RollingHash.rabinSum64(last))
                        .isEqualTo(expected);
            }
        }
    }

    @ParameterizedTest
    @MethodSource(PROFILES)
    void withoutAWindowWritingGrowsAndRollingSlides(String profile) {
        RollingHash hash = RollingHash.parse(profile);
        byte[] data = Inputs.of("random", 1, 20_000);
        Random random = new Random(1);
        int start = 0;
        for (int end = 0; end < data.length - 100; ) {
            int written = 1 + random.nextInt(30);
            hash.update(ByteBuffer.wrap(data, end, written));
            end += written;
            for (int rolls = random.nextInt(70); rolls > 0; rolls--) {
                hash.roll(data[end++]);
                start++;
            }
            assertThat(hash.length()).isEqualTo(end - start);
            assertThat(hash.getValue()).isEqualTo(hash.valueOf(Arrays.copyOfRange(data, start, end)));
        }
        hash.reset();
        assertThatIllegalStateException().isThrownBy(() -> hash.roll(1)).withMessageContaining("empty window");
        assertThatIllegalStateException().isThrownBy(() -> hash.find(data, 0, 1, 1));
    }

    @ParameterizedTest
    @MethodSource(PROFILES)
    void findStopsWhereRollingByteByByteWould(String profile) {
        Random random = new Random(2);
        for (int trial = 0; trial < 60; trial++) {
            int window = 1 + random.nextInt(1 << random.nextInt(11));
            long mask = Long.rotateLeft((1L << random.nextInt(16)) - 1, random.nextInt(20)) | (1L << 60);
            byte[] data = Inputs.of(trial % 3 == 0 ? "runs" : "random", trial, 40_000);
            RollingHash slow = RollingHash.parse(profile + ":window=" + window);
            long target = trial % 2 == 0 ? 0 : slow.valueOf(Arrays.copyOfRange(data, 9000, 9000 + window)) & mask;
            LongStream.Builder expected = LongStream.builder();
            for (int i = 0; i < data.length; i++) {
                slow.update(data[i]);
                if (slow.length() == window && (slow.getValue() & mask) == target) {
                    expected.add(i + 1).add(slow.getValue());
                }
            }
            RollingHash fast = RollingHash.parse(trial % 5 == 0 ? profile : slow.spec());
            LongStream.Builder found = LongStream.builder();
            fast.update(data, 0, trial % 5 == 0 ? window : 0);
            if (fast.length() == window && (fast.getValue() & mask) == target) {
                found.add(window).add(fast.getValue());
            }
            for (int at = fast.length(); at < data.length; ) {
                int count = Math.min(random.nextInt(1 << random.nextInt(17)), data.length - at);
                int next = target == 0 ? fast.find(data, at, count, mask) : fast.find(data, at, count, mask, target);
                if (next >= 0) {
                    found.add(next).add(fast.getValue());
                }
                at = next < 0 ? at + count : next;
            }
            assertThat(found.build().toArray())
                    .as("trial %d", trial)
                    .isEqualTo(expected.build().toArray());
            assertThat(fast.getValue()).isEqualTo(slow.getValue());
        }
    }

    @Test
    void adlerAgreesWithTheJdkWhereItsSumsWrap() {
        byte[] data = Inputs.of("random", 3, 30_000);
        // 514 random bytes add up to about the modulus.
        RollingHash hash = RollingHash.parse("adler32:window=514");
        for (int end = 1000; end <= data.length; end += 1000) {
            assertThat(hash.find(data, end - 1000, 1000, -1)).isEqualTo(-1);
            Adler32 jdk = new Adler32();
            jdk.update(data, end - 514, 514);
            assertThat(hash.getValue()).isEqualTo(jdk.getValue());
        }
    }

    @Test
    void refusesRangesOutsideTheArrayAndTargetsOutsideTheMask() {
        RollingHash hash = RollingHash.parse("buzhash64:window=2");
        assertThatThrownBy(() -> hash.update(new byte[9], -1, 5)).isInstanceOf(ArrayIndexOutOfBoundsException.class);
        assertThatThrownBy(() -> hash.find(new byte[9], 5, 5, 1)).isInstanceOf(ArrayIndexOutOfBoundsException.class);
        assertThatIllegalArgumentException().isThrownBy(() -> hash.find(new byte[9], 0, 9, 1, 2));
        assertThat(hash.length()).isZero();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            crc32                          | choose one of adler32, bozo32
            adler32:window=0               | window must be in 1..1073741824, but is 0
            rhash-buz32:goseed=1           | unknown parameter
            bozo32:a=0x100000000           | a must be in 0..4294967295
            rabinkarp64:pol=0x7f           | pol must have a degree in 8..53
            rabinkarp64:pol=0x11b,goseed=1 | give pol or goseed, not both
            """)
    void namesWhatIsWrong(String spec, String message) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> RollingHash.parse(spec))
                .withMessageContaining(message);
    }

    @Test
    void knowsIrreduciblePolynomials() {
        // Gauss's formula gives these counts for the degrees 0 to 12.
        assertThat(LongStream.rangeClosed(0, 12)
                        .map(degree -> LongStream.range(1L << degree, 2L << degree)
                                .filter(Polynomials::isIrreducible)
                                .count()))
                .containsExactly(0L, 2L, 1L, 2L, 3L, 6L, 9L, 18L, 30L, 56L, 99L, 186L, 335L);
        assertThat(Polynomials.fromGoSeed(1)).isEqualTo(0x2e3e3e4a305605L);
        long drawn = Polynomials.random(new Random(1));
        assertThat(drawn >>> 53).isOne();
        assertThat(Polynomials.isIrreducible(drawn)).isTrue();
    }
}
