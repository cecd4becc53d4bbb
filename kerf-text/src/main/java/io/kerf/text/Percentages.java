package io.kerf.text;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Shares as people type them. */
public final class Percentages {
    private static final Pattern PERCENTAGE = Pattern.compile("(\\d{1,3}(?:[.,]\\d{1,6})?)\\h*%?");

    private Percentages() {}

    /** Reads 5%, "2.5 %" or 5, from 0 to 100. */
    public static double parse(String text) {
        Matcher percentage = PERCENTAGE.matcher(text.strip());
        if (percentage.matches()) {
            double value = Double.parseDouble(percentage.group(1).replace(',', '.'));
            if (value <= 100) {
                return value;
            }
        }
        throw new IllegalArgumentException("'" + text + "' is not a percentage; write it like 5%, from 0% to 100%");
    }
}
