package io.kerf.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TextFileTest {
    @ParameterizedTest
    @CsvSource({
        "UTF-8,false", "UTF-8,true", "UTF-16LE,true", "UTF-16BE,true",
        "UTF-16LE,false", "UTF-16BE,false", "UTF-32LE,true", "UTF-32BE,true"
    })
    void everyWayOfSavingGivesTheSameLines(String charset, boolean mark) throws IOException {
        for (String ending : List.of("\n", "\r\n", "\r")) {
            String text = (mark ? "\ufeff" : "") + String.join(ending, "pässword", "", "  ", "last 😀");
            assertThat(read(text.getBytes(charset)))
                    .containsExactly(new TextFile.Line(1, "pässword"), new TextFile.Line(4, "last 😀"));
        }
    }

    @Test
    void aLegacyCodePageIsRefusedRatherThanGuessed() {
        assertThatThrownBy(() -> read("café\n".getBytes(ISO_8859_1))).hasMessageContaining("save it as UTF-8");
    }

    @Test
    void anEndlessLineIsRefused() {
        var endless = new InputStream() {
            @Override
            public int read() {
                return 'a';
            }
        };
        assertThatThrownBy(() -> TextFile.open(endless, "list").next()).hasMessageContaining("line 1: longer than");
    }

    @Test
    void binaryDataIsRefused() {
        assertThatThrownBy(() -> read(new byte[100])).hasMessageContaining("not a text file");
    }

    private static List<TextFile.Line> read(byte[] bytes) throws IOException {
        return TextFile.open(new ByteArrayInputStream(bytes), "list").remainingLines();
    }
}
