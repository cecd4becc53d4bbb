package io.kerf.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;

/**
 * Carries any bytes in a string without loss. Valid UTF-8 is decoded; every other byte b becomes the lone surrogate
 * U+DC00 + b, as in Python's "surrogateescape".
 */
public final class RawText {
    private static final int ESCAPE_BASE = 0xDC00;

    private RawText() {}

    public static String decode(byte[] bytes) {
        String plain = new String(bytes, UTF_8);
        if (plain.indexOf(0xFFFD) < 0) {
            return plain;
        }
        CharsetDecoder decoder = UTF_8.newDecoder();
        ByteBuffer in = ByteBuffer.wrap(bytes);
        CharBuffer out = CharBuffer.allocate(bytes.length);
        while (decoder.decode(in, out, true).isError()) {
            out.put((char) (ESCAPE_BASE + (in.get() & 0xFF)));
        }
        return out.flip().toString();
    }

    public static byte[] encode(String text) {
        var bytes = new ByteArrayOutputStream(text.length());
        text.codePoints().forEach(point -> {
            if (isRawByte(point)) {
                bytes.write(point - ESCAPE_BASE);
            } else {
                bytes.writeBytes(Character.toString(point).getBytes(UTF_8));
            }
        });
        return bytes.toByteArray();
    }

    static boolean isRawByte(int codePoint) {
        return codePoint >= ESCAPE_BASE + 0x80 && codePoint <= ESCAPE_BASE + 0xFF;
    }
}
