package io.kerf.delta.page;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Arrays;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.zip.DataFormatException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class PageCodecTest {
    private final PageCodec codec = new PageCodec();
    private final Random random = new Random(1);

    @AfterEach
    void close() {
        codec.close();
    }

    @Test
    void everyEncodingGivesThePageBack() throws Exception {
        for (int round = 0; round < 1000; round++) {
            byte[] reference = randomPage(random.nextInt(65));
            byte[] page = reference.clone();
            for (int changes = random.nextInt(1 << random.nextInt(12)); changes > 0; changes--) {
                int word = random.nextInt(Pages.WORDS);
                long[] choices = {random.nextLong() >> random.nextInt(64), 1, -Pages.word(page, word), Long.MIN_VALUE};
                Pages.setWord(page, word, Pages.word(page, word) + choices[random.nextInt(choices.length)]);
            }
            assertThat(decode(codec.compress(page), reference)).isEqualTo(page);
            assertThat(decode(codec.wordPatch(page, reference), reference)).isEqualTo(page);
            assertThat(decode(codec.zstdPatch(page, reference), reference)).isEqualTo(page);
        }
    }

    @Test
    void trivialPagesTakeNoBytesAndNoiseDoesNotGrow() {
        byte[] noise = randomPage(64);
        assertThat(codec.compress(new byte[Pages.SIZE]).encoding()).isEqualTo(PageEncoding.ZERO);
        assertThat(codec.wordPatch(noise, noise).encoding()).isEqualTo(PageEncoding.SAME);
        assertThat(codec.compress(noise).size()).isEqualTo(Pages.SIZE);
    }

    @Test
    void aReferenceMayLookLikeATrainedDictionary() throws Exception {
        byte[] reference = randomPage(64);
        Pages.setWord(reference, 0, 0xEC30A437L);
        assertThat(decode(codec.zstdPatch(reference, reference), reference)).isEqualTo(reference);
    }

    @Test
    void aBlockOfNoiseStaysWithinItsBound() throws Exception {
        var pages = new byte[PageCodec.BLOCK_PAGES * Pages.SIZE];
        random.nextBytes(pages);
        EncodedPage block = codec.compressBlock(pages, PageCodec.BLOCK_PAGES);
        var decoded = new byte[pages.length];
        codec.decodeBlock(block.bytes(), block.size(), decoded);
        assertThat(decoded).isEqualTo(pages);
        assertThat(block.size()).isLessThanOrEqualTo(pages.length + PageCodec.BLOCK_OVERHEAD);
    }

    @Test
    void malformedBytesAreRefused() {
        var garbage = new byte[600];
        Arrays.fill(garbage, (byte) 0xf0);
        for (PageEncoding encoding :
                new PageEncoding[] {PageEncoding.WORD_PATCH, PageEncoding.ZSTD, PageEncoding.ZSTD_PATCH}) {
            assertThatThrownBy(() -> decode(new EncodedPage(encoding, garbage), new byte[Pages.SIZE]))
                    .isInstanceOf(DataFormatException.class);
        }
    }

    @Test
    void relocationCancelsPointersAndLeavesTheRest() {
        long library = 0x7f00_0000_0000L;
        var relocation =
                Relocation.of(new TreeMap<>(Map.of(library, 0x5000L, library + 4096, -32L, library + 8192, 0L)));
        long[] words = {7, -1, library - 1, library, library + 4095, library + 4096, library + 8192};
        assertThat(Arrays.stream(words).map(word -> relocation.apply(word) - word))
                .containsExactly(0L, 0L, 0L, 0x5000L, 0x5000L, -32L, 0L);
    }

    @Test
    void fingerprintsSurviveRandomisedPointersAndShifts() {
        byte[] page = new byte[Pages.SIZE];
        byte[] shifted = new byte[Pages.SIZE];
        for (int i = 16; i < 400; i++) {
            boolean pointer = i % 2 == 0;
            long word = pointer ? 0x7f00_0000_0000L + random.nextInt(1 << 20) * 8L : random.nextLong();
            Pages.setWord(page, i, word);
            Pages.setWord(shifted, i + 6, pointer ? word + 0x1234_5000L : word);
        }
        long[] before = PageFingerprints.sample(page, 5);
        long[] after = PageFingerprints.sample(shifted, 5);
        assertThat(after).hasSize(5);
        for (int i = 0; i < 5; i++) {
            assertThat(PageFingerprints.hash(after[i])).isEqualTo(PageFingerprints.hash(before[i]));
            assertThat(PageFingerprints.offset(after[i])).isEqualTo(PageFingerprints.offset(before[i]) + 48);
        }
        assertThat(PageFingerprints.sample(randomPage(64), 5)).doesNotContain(before);
        assertThat(PageFingerprints.sample(new byte[Pages.SIZE], 5)).isEmpty();
    }

    private byte[] randomPage(int bits) {
        var page = new byte[Pages.SIZE];
        for (int i = 0; bits > 0 && i < Pages.WORDS; i++) {
            Pages.setWord(page, i, random.nextLong() >>> (64 - bits));
        }
        return page;
    }

    private byte[] decode(EncodedPage encoded, byte[] reference) throws DataFormatException {
        byte[] page = reference.clone();
        codec.decode(encoded.encoding(), Arrays.copyOf(encoded.bytes(), PageCodec.BUFFER_BYTES), encoded.size(), page);
        return page;
    }
}
