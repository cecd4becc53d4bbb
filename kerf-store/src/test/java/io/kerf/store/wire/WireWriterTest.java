package io.kerf.store.wire;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class WireWriterTest {
    @Test
    void lentArraysGiveTheSameBytesAsCopiedOnesInPiecesOfAnyLength() {
        var random = new SplittableRandom(1);
        for (int round = 0; round < 200; round++) {
            var copying = new WireWriter();
            var lending = new WireWriter();
            for (int value = random.nextInt(12); value > 0; value--) {
                byte[] bytes = new byte[random.nextBoolean() ? random.nextInt(3) : random.nextInt(700)];
                random.nextBytes(bytes);
                copying.bytes(bytes);
                var _ = random.nextBoolean() ? lending.lentBytes(bytes) : lending.bytes(bytes);
            }
            int length = 1 + random.nextInt(300);
            var joined = new ByteArrayOutputStream();
            lending.inPieces(length).forEachRemaining(piece -> {
                assertThat(piece).hasSize(Math.min(length, copying.size() - joined.size()));
                joined.writeBytes(piece);
            });

            assertThat(joined.toByteArray()).isEqualTo(copying.toBytes());
            // A call that is repeated reads its request again.
            assertThat(lending.toBytes()).isEqualTo(copying.toBytes());
            assertThat(lending.size()).isEqualTo(copying.size());
        }
    }
}
