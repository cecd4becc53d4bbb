package io.kerf.cdc;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class KerfTest {
    /** Stored repositories deduplicate against these cuts. Other cuts need a profile with another name. */
    @ParameterizedTest
    @CsvSource(delimiter = ' ', textBlock = """
            kerf random:1:400000 50092,99976,161333,227378,281698,358666,400000
            kerf text:2:400000 50738,164750,229253,289344,386585,400000
            kerf aa55:3:600000 83178,226890,295885,382150,600000
            kerf runs:4:600000 122453,182302,213709,282971,526551,600000
            kerf:min=64K,avg=256K,max=1M,key=0xfedcba9876543210 random:5:1500000 412254,640820,811793,1075903,1315966,1423025,1500000
            kerf:min=64K,avg=256K,max=1M,key=0xfedcba9876543210 aa55:6:2500000 434109,1313338,1759731,2500000
            kerf:avg=256,key=1 text:7:2000 355,543,752,1141,1485,1727,1967,2000
            kerf:avg=8M,key=2 random:8:30000000 4422061,10756236,17772911,24517102,30000000
            """)
    void cutsNeverChange(String spec, String input, String ends) throws Exception {
        assertThat(Arrays.stream(Chunker.parse(spec).cutpoints(Inputs.named(input)))
                        .mapToObj(Long::toString)
                        .collect(Collectors.joining(",")))
                .isEqualTo(ends);
    }

    @ParameterizedTest
    @ValueSource(ints = {256, 1000, 8192, 50_000, 262_144})
    void meanSizeOnRandomBytesIsCloseToAvg(int avg) {
        assertThat(Chunker.parse("kerf:avg=" + avg).cutpoints(Inputs.of("random", avg, 200 * avg)).length)
                .isBetween(185, 215);
    }

    @Test
    void keysGiveUnrelatedCuts() {
        byte[] data = Inputs.of("random", 1, 1 << 20);
        long[] other = Chunker.parse("kerf:avg=8K,key=2").cutpoints(data);
        assertThat(Arrays.stream(Chunker.parse("kerf:avg=8K,key=1").cutpoints(data))
                        .filter(cut -> Arrays.binarySearch(other, cut) >= 0))
                .containsExactly((long) data.length);
    }

    @Test
    void aRunOfOneByteGivesChunksOfTheMaximumSize() {
        byte[] data = new byte[2048];
        for (int value = 0; value < 256; value++) {
            Arrays.fill(data, (byte) value);
            assertThat(Chunker.parse("kerf:avg=256,key=" + value).cutpoints(data))
                    .containsExactly(1024, 2048);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {2, 3, 7, 8, 16, 61, 251})
    void shortPeriodsGiveNoSmallChunksUnderAnyKey(int period) {
        byte[] data = new byte[100_000];
        for (int key = 0; key < 100; key++) {
            Inputs.repeat(data, 0, data.length, Inputs.of("random", key, period));
            long[] ends = Chunker.parse("kerf:avg=16K,key=" + key).cutpoints(data);
            assertThat(ends.length).as("key %d", key).isLessThanOrEqualTo(data.length / 16_384 + 1);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"01", "\u00aaU", "ACGT", "0123456789abcdef", "       x"})
    void smallAlphabetsGiveNoSmallChunksAndStillDeduplicate(String alphabet) {
        byte[] data = new byte[1 << 20];
        Inputs.spell(data, new SplittableRandom(1), alphabet);
        byte[] shifted = Arrays.copyOfRange(data, 1001, data.length);
        for (int key = 0; key < 40; key++) {
            Chunker chunker = Chunker.parse("kerf:avg=8K,key=" + key);
            assertThat(data.length / chunker.cutpoints(data).length)
                    .as("key %d", key)
                    .isGreaterThan(6000);
            assertThat(sharedBytes(chunker, data, shifted)).as("key %d", key).isGreaterThan(data.length * 3 / 4);
        }
    }

    @Test
    void findsAsManyDuplicatesAsFastCdcAtEqualMeanSize() {
        byte[] data = Inputs.of("random", 1, 24 << 20);
        SplittableRandom random = new SplittableRandom(2);
        ByteArrayOutputStream edited = new ByteArrayOutputStream();
        for (int at = 0; at < data.length; at += random.nextInt(1, 100)) {
            int kept = Math.min(random.nextInt(100_000), data.length - at);
            edited.write(data, at, kept);
            at += kept;
        }
        Chunker fastCdc = Chunker.parse("fastcdc2020:avg=8K");
        int mean = data.length / fastCdc.cutpoints(data).length;
        assertThat(sharedBytes(Chunker.parse("kerf:avg=" + mean), data, edited.toByteArray()))
                .isGreaterThan(sharedBytes(fastCdc, data, edited.toByteArray()) * 98 / 100);
    }

    private static long sharedBytes(Chunker chunker, byte[] first, byte[] second) {
        Set<ByteBuffer> seen = chunker.chunks(ByteBuffer.wrap(first)).stream()
                .map(chunk -> ByteBuffer.wrap(chunk.bytes()))
                .collect(Collectors.toSet());
        return chunker.chunks(ByteBuffer.wrap(second)).stream()
                .filter(chunk -> seen.contains(ByteBuffer.wrap(chunk.bytes())))
                .mapToLong(Chunk::length)
                .sum();
    }
}
