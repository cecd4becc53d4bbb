package io.kerf.delta;

import static io.kerf.delta.PatchCodecTest.edited;
import static io.kerf.delta.PatchCodecTest.randomBytes;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class SketchTest {
    @Property(seed = "1", tries = 100)
    void editedAndShiftedDataSharesAFeature(@ForAll long seed) {
        var random = new Random(seed);
        byte[] base = randomBytes(random, 100_000);
        Sketch sketch = Sketch.of(base);
        Sketch similar = Sketch.of(edited(random, base));
        assertThat(sketch.sharedBins(similar)).isGreaterThanOrEqualTo(6);
        assertThat(sketch.features()).containsAnyOf(similar.features());
    }

    @Property(seed = "2", tries = 100)
    void unrelatedDataSharesNone(@ForAll long seed) {
        var random = new Random(seed);
        Sketch one = Sketch.of(randomBytes(random, 100_000));
        Sketch other = Sketch.of(randomBytes(random, 100_000));
        assertThat(one.features()).hasSize(4).doesNotContain(other.features());
    }

    @Test
    void sketchesStayComparableWithThoseInOlderSnapshots() {
        assertThat(Sketch.of(randomBytes(new Random(5000), 5000)))
                .isEqualTo(new Sketch(0x92C9000071DA06A9L, 0xA83B1A986EDA5444L));
        assertThat(Sketch.of(randomBytes(new Random(300_001), 300_001)))
                .isEqualTo(new Sketch(0xE1D7D1FE10F7769BL, 0xF23C8014A1985BC8L));
    }

    @Test
    void dataWithoutAnchorsResemblesNothing() {
        Sketch zeros = Sketch.of(new byte[100_000]);
        assertThat(zeros.isSparse()).isTrue();
        assertThat(zeros.sharedBins(zeros)).isZero();
    }

    @Test
    void theStableHashOutlastsAnEditAndStillTellsShortDataApart() {
        byte[] data = randomBytes(new Random(4), 10_000);
        assertThat(Sketch.stableHash(data, 3, data.length)).isEqualTo(Sketch.stableHash(data, 0, data.length));
        assertThat(Sketch.stableHash(new byte[] {1}, 0, 1)).isNotEqualTo(Sketch.stableHash(new byte[] {1, 2}, 1, 2));
    }
}
