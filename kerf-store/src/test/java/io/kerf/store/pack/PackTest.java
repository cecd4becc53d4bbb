package io.kerf.store.pack;

import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.store.DamagedException;
import io.kerf.store.StoredObject;
import io.kerf.store.blob.BlobStore;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class PackTest {
    @Test
    void aFlippedBitAnywhereIsNoticedAndCostsAtMostOneObject() throws DamagedException {
        var objects = new ArrayList<StoredObject>();
        for (int i = 0; i < 4; i++) {
            objects.add(StoredObject.of(objects.stream().map(StoredObject::id).toList(), random(i, 20)));
        }
        byte[] pack = Pack.of(objects).bytes();
        assertThat(Pack.scan(pack).isSound()).isTrue();
        for (int bit = 0; bit < pack.length * 8; bit++) {
            byte[] damaged = pack.clone();
            damaged[bit / 8] ^= (byte) (1 << bit % 8);
            Pack found = Pack.scan(damaged);
            assertThat(found.isSound()).isFalse();
            assertThat(found.records()).hasSizeGreaterThanOrEqualTo(3);
            assertThat(Pack.of(objects).records())
                    .filteredOn(one -> Pack.holds(
                            damaged,
                            one.start(),
                            one.object().length(),
                            one.object().id()))
                    .hasSameSizeAs(found.records());
        }
    }

    @Property(seed = "1", tries = 40)
    void parityMendsOneStretchOfNearlyItsShare(
            @ForAll long seed, @ForAll @IntRange(min = 1000, max = 1_500_000) int length) {
        byte[] pack = random(seed, length);
        byte[] damaged = pack.clone();
        int stretch = length * 39 / 1000;
        int start = new Random(seed).nextInt(length - stretch);
        Arrays.fill(damaged, start, start + stretch, (byte) 0);
        assertThat(Parity.mend(damaged, Parity.of(List.of(pack), 5)).orElseThrow())
                .isEqualTo(pack);
    }

    @Test
    void parityDoesNotDependOnHowThePackIsDivided() {
        List<byte[]> parts = List.of(random(1, 8), random(2, 4097), new byte[0], random(3, 500_000), random(4, 1));

        assertThat(Parity.of(parts, 5)).isEqualTo(Parity.of(List.of(BlobStore.join(parts)), 5));
    }

    @Test
    void parityMendsScatteredFlipsAndTruncationThoughItIsDamagedItself() {
        byte[] pack = random(2, 8 << 20);
        byte[] parity = Parity.of(List.of(pack), 5);
        assertThat(parity.length).isBetween(pack.length * 5 / 100, pack.length * 52 / 1000);
        byte[] damaged = Arrays.copyOf(pack, pack.length - 5000);
        new Random(3).ints(20, 0, damaged.length).forEach(at -> damaged[at] ^= 4);
        for (int at : List.of(2, 20, 9000)) {
            parity[at] ^= 1;
        }
        assertThat(Arrays.equals(Parity.mend(damaged, parity).orElseThrow(), pack))
                .isTrue();
    }

    private static byte[] random(long seed, int length) {
        byte[] bytes = new byte[length];
        new Random(seed).nextBytes(bytes);
        return bytes;
    }
}
