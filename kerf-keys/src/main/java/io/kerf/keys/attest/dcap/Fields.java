package io.kerf.keys.attest.dcap;

import static io.kerf.keys.attest.dcap.AttestationException.require;

import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.json.JsonMapper;
import java.io.IOException;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;

/** A JSON object in which a missing or mistyped field is an error, never a zero. */
final class Fields {
    private static final JsonMapper JSON = JsonMapper.builder()
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
            .build();

    private final JsonNode node;
    private final String document;

    private Fields(JsonNode node, String document) {
        this.node = node;
        this.document = document;
    }

    static Fields parse(byte[] json, String document) throws AttestationException {
        JsonNode top;
        try {
            top = JSON.readTree(json);
        } catch (IOException e) {
            JsonLocation place = e instanceof JsonProcessingException parsing ? parsing.getLocation() : null;
            throw new AttestationException(
                    document + " is not valid JSON" + (place == null ? "" : " at line " + place.getLineNr()), e);
        }
        require(top.isObject(), document + " is not a JSON object");
        return new Fields(top, document);
    }

    boolean has(String name) {
        return node.has(name);
    }

    String text(String name) throws AttestationException {
        expect(node.path(name).isTextual(), name, "text");
        return node.path(name).textValue();
    }

    int number(String name) throws AttestationException {
        expect(node.path(name).isInt() && node.path(name).intValue() >= 0, name, "a whole number");
        return node.path(name).intValue();
    }

    byte[] hex(String name) throws AttestationException {
        try {
            return HexFormat.of().parseHex(text(name).strip());
        } catch (IllegalArgumentException e) {
            throw new AttestationException(needs(name, "hexadecimal digits"), e);
        }
    }

    byte[] hex(String name, int length) throws AttestationException {
        byte[] bytes = hex(name);
        expect(bytes.length == length, name, 2 * length + " hexadecimal digits");
        return bytes;
    }

    Instant instant(String name) throws AttestationException {
        try {
            return Instant.parse(text(name));
        } catch (DateTimeParseException e) {
            throw new AttestationException(needs(name, "a time"), e);
        }
    }

    Fields object(String name) throws AttestationException {
        expect(node.path(name).isObject(), name, "an object");
        return new Fields(node.path(name), document);
    }

    List<Fields> objects(String name) throws AttestationException {
        expect(node.path(name).isArray(), name, "a list");
        return node.path(name)
                .valueStream()
                .map(element -> new Fields(element, document))
                .toList();
    }

    /** Empty if the field is absent. */
    List<String> texts(String name) throws AttestationException {
        var texts = new ArrayList<String>();
        expect(!has(name) || node.path(name).isArray(), name, "a list");
        for (JsonNode element : node.path(name)) {
            expect(element.isTextual(), name, "a list of texts");
            texts.add(element.textValue());
        }
        return texts;
    }

    private void expect(boolean condition, String name, String kind) throws AttestationException {
        if (!condition) {
            throw new AttestationException(needs(name, kind));
        }
    }

    private String needs(String name, String kind) {
        return document + " needs " + kind + " in the field '" + name + "'";
    }
}
