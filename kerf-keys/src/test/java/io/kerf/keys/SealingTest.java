package io.kerf.keys;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class SealingTest {
    private final Sealer sealer = new Sealer(Secret.random());

    @Property(seed = "1", tries = 200)
    void whatIsSealedOpens(@ForAll byte[] header, @ForAll byte[] payload) {
        assertThat(sealer.open(sealer.seal(header, payload), header.length)).contains(payload);
    }

    @Test
    void aPayloadInPartsIsSealedAsTheWholeIs() {
        var sealer = new Sealer(Secret.random());
        byte[] header = {1, 2};
        byte[] whole = new byte[100_003];
        new Random(1).nextBytes(whole);
        List<ByteBuffer> parts = List.of(
                ByteBuffer.wrap(whole, 0, 7),
                ByteBuffer.allocate(0),
                ByteBuffer.wrap(whole, 7, whole.length - 7).slice());

        assertThat(sealer.seal(header, parts)).isEqualTo(sealer.seal(header, whole));
    }

    @Test
    void anyFlippedBitOrOtherKeyFailsToOpen() {
        byte[] sealed = sealer.seal(new byte[] {1, 2, 3}, new byte[50]);
        for (int bit = 0; bit < sealed.length * 8; bit++) {
            byte[] altered = sealed.clone();
            altered[bit / 8] ^= (byte) (1 << bit % 8);
            assertThat(sealer.open(altered, 3)).isEmpty();
        }
        assertThat(new Sealer(Secret.random()).open(sealed, 3)).isEmpty();
        assertThat(sealer.open(Arrays.copyOf(sealed, 10), 3)).isEmpty();
    }

    @Test
    void twoPayloadsUnderOneKeyShareNoKeyStream() {
        byte[] one = new byte[10_000];
        byte[] other = one.clone();
        other[9_999] = 1;
        assertThat(sealer.seal(new byte[0], one)).isEqualTo(sealer.seal(new byte[0], one));
        assertThat(Arrays.copyOfRange(sealer.seal(new byte[0], one), 16, 48))
                .isNotEqualTo(Arrays.copyOfRange(sealer.seal(new byte[0], other), 16, 48));
    }

    @Test
    void aDomainSharesChunkKeysAndTheSourceSeesNoFingerprint() throws IOException {
        var seen = new ArrayList<byte[]>();
        KeySource real = KeySource.holding(Secret.random());
        KeySource watched = requests -> {
            seen.addAll(requests);
            return real.answer(requests);
        };
        Secret domain = Secret.random();
        List<byte[]> fingerprints = List.of(ChunkKeys.fingerprint(new byte[] {7}));
        List<Secret> keys = new ChunkKeys(domain, watched).keysFor(fingerprints);

        assertThat(new ChunkKeys(domain, real).keysFor(fingerprints)).isEqualTo(keys);
        assertThat(new ChunkKeys(Secret.random(), real).keysFor(fingerprints)).isNotEqualTo(keys);
        assertThat(seen).hasSize(1).doesNotContain(fingerprints.getFirst());
        assertThat(real.answer(seen)).doesNotContain(keys.getFirst().toBytes());
    }
}
