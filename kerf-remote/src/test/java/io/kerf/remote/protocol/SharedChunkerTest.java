package io.kerf.remote.protocol;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.keys.EpochState;
import io.kerf.keys.Secret;
import io.kerf.remote.rpc.Codec;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SharedChunkerTest {
    @ParameterizedTest
    @CsvSource({
        "later, unknown chunker",
        "fastcdc2020, must be the kerf chunker",
        "kerf:key=0, must be the kerf chunker",
        "'kerf:min=512,avg=2048,max=8192', must be the kerf chunker"
    })
    void aClientReadsTermsWithAnUnsafeOrUnknownChunkerButWillNotSaveWithIt(String spec, String cause)
            throws IOException {
        var terms = new AccountCalls.Terms(
                "id",
                1,
                spec,
                1,
                1,
                1,
                false,
                false,
                "",
                List.of(),
                new EpochState(1, 1, Secret.random()),
                new AccountCalls.Enclaves("", List.of(), Duration.ofDays(1), false));
        Codec<AccountCalls.Terms> codec = AccountCalls.TERMS.reply();
        AccountCalls.Terms read = codec.decode(codec.encode(terms));
        assertThatThrownBy(read::checkedChunker)
                .hasMessageContainingAll("cannot save with the server's chunker", cause);
    }
}
