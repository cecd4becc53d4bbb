package io.kerf.cdc;

import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.cdc.internal.Tables;
import java.util.Arrays;
import java.util.Random;
import java.util.function.ToIntFunction;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

/** The fast paths against the definitions, with parameters that no recorded vector has. */
class DefinitionsTest {
    @Property(tries = 300, seed = "1")
    void kerf(@ForAll long seed) {
        Random random = new Random(seed);
        int avg = 256 + size(random, 17);
        int min = 64 + random.nextInt(avg - 63);
        int max = avg + random.nextInt(2 * avg);
        check(
                "kerf:min=%d,avg=%d,max=%d,key=%d".formatted(min, avg, max, seed),
                random,
                x -> Definitions.kerf(x, min, avg, max, seed));
    }

    @Property(tries = 200, seed = "2")
    void ram(@ForAll long seed) {
        Random random = new Random(seed);
        int window = 1 + size(random, 14);
        int max = window + 1 + size(random, 14);
        check("ram:window=" + window + ",max=" + max, random, x -> Definitions.ram(x, window, max));
    }

    @Property(tries = 200, seed = "3")
    void jcdcFastCdcAndUltraCdc(@ForAll long seed) {
        Random random = new Random(seed);
        int min = 64 + size(random, 12);
        int avg = min + 1 + size(random, 16);
        int max = avg + 1 + size(random, 14);
        String sizes = ":min=%d,avg=%d,max=%d".formatted(min, avg, max);
        check("jcdc-fastcdc" + sizes, random, x -> Definitions.jcdc(x, min, avg, max));
        check("ultracdc" + sizes, random, x -> Definitions.ultra(x, min, avg, max));
    }

    @Property(tries = 150, seed = "4")
    void repMaxCdc(@ForAll long seed) {
        Random random = new Random(seed);
        int min = 64 + size(random, 12);
        int horizon = random.nextInt(10 * min);
        check("repmaxcdc:min=" + min + ",horizon=" + horizon, random, x -> Definitions.repMax(x, min, horizon));
    }

    @Property(tries = 400, seed = "5")
    void gearLanesFindTheFirstHit(@ForAll long seed) {
        Random random = new Random(seed);
        long tableSeed = random.nextBoolean() ? 0 : seed;
        long[] table = Tables.gearMd5();
        byte[] data = Inputs.of("random", seed, 1 + random.nextInt(60_000));
        int from = random.nextInt(Math.min(data.length, 200));
        int origin = random.nextInt(from + 1);
        long mask = 0x3FFFL << random.nextInt(51);
        int expected = origin;
        for (long sum = 0; expected < data.length; expected++) {
            sum = 2 * sum + (table[data[expected] & 0xFF] ^ tableSeed);
            if (expected >= from && (sum & mask) == 0) {
                break;
            }
        }
        assertThat(Md5Gear.INSTANCE.seeded(tableSeed).find(data, origin, from, data.length, mask))
                .isEqualTo(expected);
    }

    /** Small and large sizes are equally likely. */
    private static int size(Random random, int bits) {
        return random.nextInt(1 << random.nextInt(bits + 1));
    }

    private static void check(String spec, Random random, ToIntFunction<byte[]> definition) {
        Chunker chunker = Chunker.parse(spec);
        String shape = Inputs.SHAPES.get(random.nextInt(Inputs.SHAPES.size()));
        byte[] data = Inputs.of(shape, random.nextLong(), random.nextInt(4 * chunker.lookahead()));
        LongStream.Builder expected = LongStream.builder();
        for (int at = 0; at < data.length; ) {
            int length = definition.applyAsInt(Arrays.copyOfRange(data, at, data.length));
            assertThat(chunker.nextCut(data, at, data.length - at))
                    .as("%s on %s at %d", spec, shape, at)
                    .isEqualTo(length);
            at += length;
            expected.add(at);
        }
        assertThat(chunker.cutpoints(data))
                .as("%s on %s", spec, shape)
                .isEqualTo(expected.build().toArray());
    }
}
