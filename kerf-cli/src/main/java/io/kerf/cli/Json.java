package io.kerf.cli;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.SerializableString;
import com.fasterxml.jackson.core.io.CharacterEscapes;
import com.fasterxml.jackson.core.io.SerializedString;
import io.kerf.text.Escape;
import java.io.IOException;
import java.io.OutputStream;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** Writes JSON in which every control character is escaped, also those that JSON allows raw. */
public final class Json {
    /** Writes one value. */
    public interface Body {
        void writeTo(JsonGenerator json) throws IOException;
    }

    private Json() {}

    /** An object with the fields that the body writes. */
    public static Body object(Body fields) {
        return json -> {
            json.writeStartObject();
            fields.writeTo(json);
            json.writeEndObject();
        };
    }

    /** An array with the elements that the body writes. */
    public static Body array(Body elements) {
        return json -> {
            json.writeStartArray();
            elements.writeTo(json);
            json.writeEndArray();
        };
    }

    /** A field with an array of the values' texts. */
    public static void strings(JsonGenerator json, String field, Iterable<?> values) throws IOException {
        json.writeArrayFieldStart(field);
        for (Object value : values) {
            json.writeString(value.toString());
        }
        json.writeEndArray();
    }

    static void write(OutputStream out, Body body) throws IOException {
        try (JsonGenerator json = new JsonFactory().createGenerator(out)) {
            // Output that a failure cut short must not look complete.
            json.disable(JsonGenerator.Feature.AUTO_CLOSE_JSON_CONTENT)
                    .disable(JsonGenerator.Feature.AUTO_CLOSE_TARGET);
            body.writeTo(json.setCharacterEscapes(new Escapes()));
            json.writeRaw('\n');
        }
    }

    private static final class Escapes extends CharacterEscapes {
        private static final long serialVersionUID = 1L;

        @Override
        public int[] getEscapeCodesForAscii() {
            int[] codes = standardAsciiEscapesForJSON();
            codes[0x7F] = ESCAPE_STANDARD;
            return codes;
        }

        @Override
        public @Nullable SerializableString getEscapeSequence(int character) {
            return Escape.isUnsafe(character)
                    ? new SerializedString("\\u" + HexFormat.of().toHexDigits((char) character))
                    : null;
        }
    }
}
