package io.kerf.keys;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class EpochStateTest {
    private final EpochState last = EpochState.last(Secret.random(), 10, 50);

    @Test
    void aStateYieldsAllEarlierOnesAndNoLaterOne() {
        EpochState held = last.at(30).orElseThrow();
        for (long epoch = 0; epoch < 70; epoch++) {
            assertThat(held.at(epoch)).isEqualTo(epoch >= 10 && epoch <= 30 ? last.at(epoch) : Optional.empty());
        }
    }

    @Test
    void eachStateIsTheHashOfTheNext() {
        assertThat(last.at(58).orElseThrow().state().toBytes())
                .isEqualTo(ChunkKeys.fingerprint(last.state().toBytes()));
    }

    @Test
    void keysAndStatesAllDiffer() {
        assertThat(IntStream.range(10, 60)
                        .mapToObj(epoch -> last.at(epoch).orElseThrow())
                        .flatMap(state -> Stream.of(state.state(), state.key())))
                .hasSize(100)
                .doesNotHaveDuplicates();
    }
}
