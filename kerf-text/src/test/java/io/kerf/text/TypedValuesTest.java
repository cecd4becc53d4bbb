package io.kerf.text;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TypedValuesTest {
    @ParameterizedTest
    @CsvSource({"4096,4096", "64k,65536", "64KiB,65536", "1 MB,1000000", "1.5 gib,1610612736", "7 bytes,7"})
    void sizesParseAsTyped(String text, long bytes) {
        assertThat(Sizes.parse(text)).isEqualTo(bytes);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "-1", "1,5M", "1.5", "k", "99999999 PiB", "12 parsecs"})
    void otherSizesAreRefused(String text) {
        assertThatThrownBy(() -> Sizes.parse(text)).hasMessageContaining("is not a size");
    }

    @ParameterizedTest
    @CsvSource({"999,999 B", "1000,1.00 kB", "999999,1.00 MB", "1300000000,1.30 GB", "-45600,-45.6 kB"})
    void sizesPrintWithThreeDigits(long bytes, String text) {
        assertThat(Sizes.format(bytes)).isEqualTo(text);
    }

    @Test
    void durationsAddUpTheirParts() {
        assertThat(Durations.parse("2 Weeks 36h")).isEqualTo(Duration.ofHours(14 * 24 + 36));
        assertThatThrownBy(() -> Durations.parse("14")).hasMessageContaining("not a span of time");
    }

    @Test
    void percentagesStayInRange() {
        assertThat(Percentages.parse("2,5 %")).isEqualTo(2.5);
        assertThatThrownBy(() -> Percentages.parse("101%")).hasMessageContaining("not a percentage");
    }

    @Test
    void escapesLeaveOrdinaryTextAlone() {
        String name = RawText.decode(new byte[] {'a', 0x1b, '\n', (byte) 0xff}) + "é\u202e";
        assertThat(Escape.forTerminal(name)).isEqualTo("a\\x1b\\n\\xffé\\u202e");
    }

    @Property(seed = "1")
    void anyBytesSurviveAsText(@ForAll byte[] bytes) {
        assertThat(RawText.encode(RawText.decode(bytes))).isEqualTo(bytes);
    }
}
