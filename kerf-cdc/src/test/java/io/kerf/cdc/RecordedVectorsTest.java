package io.kerf.cdc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

/** What the original libraries output. */
class RecordedVectorsTest {
    private static final List<String> OUR_OWN = List.of("kerf", "fixed", "ram");

    @Test
    void generatesTheRecordedInputs() throws IOException {
        List<String[]> rows = Inputs.rows("inputs.tsv");
        assertThat(rows).isNotEmpty();
        for (String[] row : rows) {
            if (!row[0].startsWith("file:")) {
                assertThat(Inputs.digest(Inputs.named(row[0]))).as(row[0]).isEqualTo(row[1]);
            }
        }
    }

    @TestFactory
    Stream<DynamicTest> cutsAsRecorded() {
        return Chunker.profiles().stream()
                .filter(profile -> !OUR_OWN.contains(profile))
                .flatMap(profile -> Inputs.rows("chunkers/" + profile + ".tsv").stream())
                .map(row -> dynamicTest(row[0] + ":" + row[1] + " on " + row[2], () -> check(row)));
    }

    @TestFactory
    Stream<DynamicTest> refusesWhatTheOriginalsRefuse() {
        return Inputs.rows("rejected.tsv").stream()
                .map(row -> dynamicTest(
                        row[0] + ":" + row[1],
                        () -> assertThatIllegalArgumentException()
                                .isThrownBy(() -> Chunker.parse(row[0] + ":" + row[1]))
                                .withMessageMatching(row[0] + ": (min|avg|max|level|pol)\\b.* \\d+\\.\\.\\d+.*")));
    }

    private static void check(String[] row) throws IOException {
        Chunker chunker = Chunker.parse(row[0] + ":" + row[1]);
        byte[] data = Inputs.named(row[2]);
        List<Chunk> chunks = chunker.chunks(ByteBuffer.wrap(data)).stream().toList();

        assertThat(list(chunks.stream().map(chunk -> "" + chunk.length()))).isEqualTo(row[3]);
        assertThat(list(chunks.stream()
                        .filter(chunk -> chunker.hasFingerprints())
                        .map(chunk -> Long.toHexString(chunk.fingerprint()))))
                .isEqualTo(row[4]);
        long[] ends = chunks.stream().mapToLong(Chunk::end).toArray();
        assertThat(Chunker.parse(chunker.spec()).cutpoints(data)).isEqualTo(ends);
        assertThat(Arrays.stream(chunker.boundaries(data))
                        .filter(end -> end > 0)
                        .toArray())
                .isEqualTo(ends);
    }

    private static String list(Stream<String> items) {
        String joined = items.collect(Collectors.joining(","));
        return joined.isEmpty() ? "-" : joined;
    }
}
