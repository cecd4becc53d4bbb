package io.kerf.text;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Byte counts as people type and read them. */
public final class Sizes {
    private static final String PREFIXES = "kmgtp";
    private static final Pattern SIZE = Pattern.compile("(\\d{1,19}(?:\\.\\d{1,9})?)\\h*(?:([kmgtp])(i?b?)|b|bytes?)?");

    private Sizes() {}

    /** Reads 4096, 64k, 64KiB or "1.5 MB" in any letter case. As in dd, k and KiB are 1024 and kB is 1000. */
    public static long parse(String text) {
        Matcher size = SIZE.matcher(text.strip().toLowerCase(Locale.ROOT));
        if (size.matches()) {
            BigDecimal bytes = new BigDecimal(size.group(1));
            if (size.group(2) != null) {
                int base = size.group(3).equals("b") ? 1000 : 1024;
                bytes = bytes.multiply(BigDecimal.valueOf(base).pow(PREFIXES.indexOf(size.group(2)) + 1));
            }
            boolean whole = size.group(2) != null || bytes.scale() == 0;
            if (whole && bytes.compareTo(BigDecimal.valueOf(Long.MAX_VALUE)) <= 0) {
                return bytes.setScale(0, RoundingMode.HALF_UP).longValueExact();
            }
        }
        throw new IllegalArgumentException("'" + text + "' is not a size; write it like 4096, 64k, 64KiB or 1.5 MB");
    }

    /** Three significant digits, in decimal units. */
    public static String format(long bytes) {
        double value = (double) Math.abs(bytes);
        int unit = -1;
        while (value >= 999.5 && unit < PREFIXES.length() - 1) {
            value /= 1000;
            unit++;
        }
        if (unit < 0) {
            return bytes + " B";
        }
        int decimals = value >= 99.95 ? 0 : value >= 9.995 ? 1 : 2;
        return (bytes < 0 ? "-" : "") + BigDecimal.valueOf(value).setScale(decimals, RoundingMode.HALF_UP) + " "
                + "kMGTP".charAt(unit) + "B";
    }
}
