package io.kerf.delta;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;

class PatchCodecTest {
    @Property(seed = "1", tries = 300)
    void everyPatchDecodesToItsInput(@ForAll byte[] base, @ForAll byte[] data) throws BadEncodingException {
        assertThat(PatchCodec.decode(base, PatchCodec.encode(base, data, 3), data.length))
                .isEqualTo(data);
    }

    @Property(seed = "2", tries = 30)
    void aFewEditsMakeASmallPatch(@ForAll long seed, @ForAll @IntRange(min = 20_000, max = 1 << 20) int length)
            throws BadEncodingException {
        var random = new Random(seed);
        byte[] base = randomBytes(random, length);
        byte[] data = edited(random, base);
        byte[] patch = PatchCodec.encode(base, data, 3);
        assertThat(patch.length).isLessThan(length / 20);
        assertThat(PatchCodec.decode(base, patch, data.length)).isEqualTo(data);
    }

    @Property(seed = "9", tries = 50)
    void aPartOfAnArrayEncodesAsItsCopyDoes(@ForAll long seed, @ForAll @IntRange(max = 100) int margin) {
        var random = new Random(seed);
        byte[] base = randomBytes(random, 70_000);
        byte[] data = edited(random, base);
        byte[] array = randomBytes(random, data.length + 2 * margin);
        System.arraycopy(data, 0, array, margin, data.length);
        var part = new Bytes(array, margin, data.length);

        byte[] patch = PatchCodec.encodeWithin(base, part, 3, 1000).orElseThrow();

        assertThat(patch).isEqualTo(PatchCodec.encode(base, data, 3));
        assertThat(PatchCodec.decodesTo(base, patch, part)).isTrue();
        assertThat(PatchCodec.decodesTo(base, patch, new Bytes(array, margin + 1, data.length - 1)))
                .isFalse();
        assertThat(Zstd.decodesTo(Bytes.of(Zstd.compress(part, 3, Zstd.Pace.BRISK)), Bytes.of(data)))
                .isTrue();
        assertThat(Sketch.of(part)).isEqualTo(Sketch.of(data));
    }

    @Test
    void noTruncationOrFlippedBitGivesWrongBytes() {
        var random = new Random(3);
        byte[] base = randomBytes(random, 5000);
        byte[] data = edited(random, base);
        byte[] patch = PatchCodec.encode(base, data, 3);
        for (int kept = 0; kept < patch.length; kept++) {
            byte[] cut = Arrays.copyOf(patch, kept);
            assertThatThrownBy(() -> PatchCodec.decode(base, cut, data.length))
                    .isInstanceOf(BadEncodingException.class);
        }
        for (int bit = 0; bit < patch.length * 8; bit++) {
            byte[] altered = patch.clone();
            altered[bit / 8] ^= (byte) (1 << bit % 8);
            try {
                // A frame has a few bits, such as its window size, that do not bear on the result.
                assertThat(PatchCodec.decode(base, altered, data.length)).isEqualTo(data);
            } catch (BadEncodingException refused) {
                assertThat(refused).hasMessageMatching(".*(decode|altered).*");
            }
        }
    }

    @Property(seed = "4", tries = 100)
    void aWrongBaseOrLengthIsAnError(@ForAll long seed) {
        var random = new Random(seed);
        byte[] base = randomBytes(random, 5000);
        byte[] patch = PatchCodec.encode(base, base, 3);
        byte[] wrong = base.clone();
        wrong[100 + random.nextInt(4000)] ^= 1;
        assertThatThrownBy(() -> PatchCodec.decode(wrong, patch, 5000)).isInstanceOf(BadEncodingException.class);
        assertThatThrownBy(() -> PatchCodec.decode(new byte[9], patch, 5000)).isInstanceOf(BadEncodingException.class);
        assertThatThrownBy(() -> PatchCodec.decode(base, patch, 4999)).isInstanceOf(BadEncodingException.class);
    }

    @Property(seed = "5", tries = 300)
    void movedAndRepeatedStretchesDecodeWhateverTheAlphabet(@ForAll long seed) throws BadEncodingException {
        var random = new Random(seed);
        byte[] base = new byte[1 + random.nextInt(20_000)];
        int alphabet = 1 << random.nextInt(9);
        for (int i = 0; i < base.length; i++) {
            base[i] = (byte) random.nextInt(alphabet);
        }
        var data = new ByteArrayOutputStream();
        for (int pieces = random.nextInt(200); pieces > 0; pieces--) {
            int from = random.nextInt(base.length);
            data.write(base, from, Math.min(base.length - from, random.nextInt(1 << random.nextInt(12))));
            data.writeBytes(randomBytes(random, random.nextInt(3)));
        }
        byte[] patch = PatchCodec.encode(base, data.toByteArray(), 3);
        assertThat(PatchCodec.decode(base, patch, data.size())).isEqualTo(data.toByteArray());
        assertThat(PatchCodec.decodesTo(base, patch, Bytes.of(data.toByteArray())))
                .isTrue();
    }

    @Test
    void aPatchIsGivenUpOnlyIfItNeedsTooManyCopies() throws BadEncodingException {
        byte[] base = randomBytes(new Random(8), 100_000);
        byte[] data = base.clone();
        for (int at = 0; at < data.length; at += 100) {
            data[at]++;
        }

        assertThat(PatchCodec.encodeWithin(base, Bytes.of(data), 3, 800)).isEmpty();
        assertThat(PatchCodec.decode(
                        base,
                        PatchCodec.encodeWithin(base, Bytes.of(data), 3, 1000).orElseThrow(),
                        data.length))
                .isEqualTo(data);
    }

    @Test
    void swappedHalvesCostAFewBytes() {
        byte[] base = randomBytes(new Random(6), 200_001);
        byte[] data = ByteBuffer.allocate(base.length)
                .put(base, 77_777, base.length - 77_777)
                .put(base, 0, 77_777)
                .array();
        assertThat(PatchCodec.encode(base, data, 3)).hasSizeLessThan(50);
    }

    @Property(seed = "7", tries = 2000)
    void noScriptRunsOutsideItsArrays(@ForAll @Size(max = 24) byte[] script) {
        byte[] frame = Zstd.compress(script, 3);
        byte[] patch = ByteBuffer.allocate(8 + frame.length)
                .putInt(1)
                .putInt(script.length)
                .put(frame)
                .array();
        assertThatThrownBy(() -> PatchCodec.decode(new byte[50], patch, 40)).isInstanceOf(BadEncodingException.class);
    }

    @Test
    void aScriptThatClaimsToBeHugeIsRefusedUnread() {
        byte[] patch = PatchCodec.encode(new byte[100], new byte[100], 3);
        ByteBuffer.wrap(patch).putInt(4, Integer.MAX_VALUE);
        assertThatThrownBy(() -> PatchCodec.decode(new byte[100], patch, 100)).hasMessage("the patch is altered");
    }

    @Test
    void anEarlierLevelDoesNotChangeLaterOutput() {
        byte[] text = "the same words again, ".repeat(500).getBytes(java.nio.charset.StandardCharsets.UTF_8);
        byte[] before = Zstd.compress(text, 3);
        PatchCodec.encode(text, text, 9);
        assertThat(Zstd.compress(text, 3)).isEqualTo(before);
    }

    static byte[] randomBytes(Random random, int length) {
        byte[] bytes = new byte[length];
        random.nextBytes(bytes);
        return bytes;
    }

    /** Drops a few bytes, which shifts the rest, and overwrites a few more. */
    static byte[] edited(Random random, byte[] base) {
        byte[] data = Arrays.copyOfRange(base, 1 + random.nextInt(7), base.length);
        for (int i = 0; i < 5; i++) {
            data[random.nextInt(data.length)]++;
        }
        return data;
    }
}
