package io.kerf.text;

import java.util.HexFormat;

/** Keeps users' text from acting on a terminal or a page. */
public final class Escape {
    private Escape() {}

    /** One printable line: control characters, direction overrides and bytes outside UTF-8 become escapes. */
    public static String forTerminal(String text) {
        var safe = new StringBuilder(text.length());
        for (int i = 0; i < text.length(); ) {
            int point = text.codePointAt(i);
            i += Character.charCount(point);
            if (point == '\n') {
                safe.append("\\n");
            } else if (point == '\t') {
                safe.append("\\t");
            } else if (point == '\r') {
                safe.append("\\r");
            } else if (point < 0x20 || point == 0x7F || RawText.isRawByte(point)) {
                safe.append("\\x").append(HexFormat.of().toHexDigits((byte) point));
            } else if (isUnsafe(point)) {
                safe.append("\\u").append(HexFormat.of().toHexDigits((char) point));
            } else {
                safe.appendCodePoint(point);
            }
        }
        return safe.toString();
    }

    /** Keeps text from becoming markup, in an element or a quoted attribute, and shows what is not printable. */
    public static String forHtml(String text) {
        return forTerminal(text)
                .replace("&", "&amp;")
                .replace("<", "&lt;")
                .replace(">", "&gt;")
                .replace("\"", "&quot;");
    }

    /** Whether a terminal could take the character as a command, or could not show it. */
    public static boolean isUnsafe(int codePoint) {
        return Character.isISOControl(codePoint)
                || (codePoint >= 0x2028 && codePoint <= 0x202E)
                || (codePoint >= 0x2066 && codePoint <= 0x2069)
                || (codePoint >= Character.MIN_SURROGATE && codePoint <= Character.MAX_SURROGATE);
    }
}
