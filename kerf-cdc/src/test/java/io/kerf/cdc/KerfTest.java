package io.kerf.cdc;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class KerfTest {
    @ParameterizedTest
    @ValueSource(ints = {256, 1000, 8192, 65536})
    void meanSizeOnRandomBytesIsCloseToAvg(int avg) {
        byte[] data = new byte[avg * 500];
        new Random(1).nextBytes(data);
        Chunker chunker = Chunker.parse("kerf:avg=" + avg);
        int count = 0;
        for (int at = 0; at < data.length; at += chunker.nextCut(data, at, data.length - at)) {
            count++;
        }
        assertThat(count).isBetween(450, 550);
    }
}
