package io.kerf.keys;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.testing.Needs;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class OprfTest {
    private static final HexFormat HEX = HexFormat.of();

    @Test
    void reproducesTheVectorsOfRfc9497() throws IOException {
        String suite = Arrays.stream(Files.readString(Needs.shared("data/oprf/rfc9497-vectors.json"))
                        .split("\"groupDST\""))
                .filter(text -> text.contains("ristretto255-SHA512") && text.contains("\"mode\": 0"))
                .findFirst()
                .orElseThrow();
        Oprf oprf = oprf();
        byte[] seed = values(suite, "seed").getFirst();
        byte[] info = values(suite, "keyInfo").getFirst();
        assertThat(oprf.deriveKey(seed, info)).isEqualTo(values(suite, "skSm").getFirst());

        List<byte[]> outputs = oprf.outputs(values(suite, "Input"), values(suite, "Blind"), blinded -> {
            assertThat(blinded).containsExactlyElementsOf(values(suite, "BlindedElement"));
            List<byte[]> evaluated = oprf.evaluator(Secret.of(seed), info).answer(blinded);
            assertThat(evaluated).containsExactlyElementsOf(values(suite, "EvaluationElement"));
            return evaluated;
        });

        assertThat(outputs).hasSize(2).containsExactlyElementsOf(values(suite, "Output"));
    }

    @Test
    void equalRequestsLookDifferentAndGetEqualAnswers() throws IOException {
        KeySource evaluator = oprf().evaluator(Secret.random(), new byte[0]);
        var seen = new HashSet<String>();
        KeySource source = oprf().through(blinded -> {
            blinded.forEach(element -> seen.add(HEX.formatHex(element)));
            return evaluator.answer(blinded);
        });
        byte[] one = Secret.random().toBytes();

        List<byte[]> answers = source.answer(List.of(one, Secret.random().toBytes(), one));

        assertThat(answers.get(0))
                .isEqualTo(answers.get(2))
                .isEqualTo(source.answer(List.of(one)).getFirst())
                .isNotEqualTo(answers.get(1));
        assertThat(seen).hasSize(4).doesNotContain(HEX.formatHex(one));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "0000000000000000000000000000000000000000000000000000000000000000",
                "0100000000000000000000000000000000000000000000000000000000000000",
                "609a0ae68c15a3cf6903766461307e5c8bb2f95e7e6550e1ffa2dc99e41280bc",
                "609a"
            })
    void refusesTheIdentityAndWhatIsNoElement(String element) throws IOException {
        KeySource evaluator = oprf().evaluator(Secret.random(), new byte[0]);
        assertThatThrownBy(() -> evaluator.answer(List.of(HEX.parseHex(element))))
                .hasMessageContaining("not an element");
    }

    private static Oprf oprf() {
        try {
            return new Oprf();
        } catch (IOException absent) {
            Needs.that(false, "needs libsodium");
            throw new UncheckedIOException(absent);
        }
    }

    private static List<byte[]> values(String json, String field) {
        return Pattern.compile("\"" + field + "\": \"(\\p{XDigit}*)\"")
                .matcher(json)
                .results()
                .map(match -> HEX.parseHex(match.group(1)))
                .toList();
    }
}
