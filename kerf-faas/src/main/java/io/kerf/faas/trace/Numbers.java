package io.kerf.faas.trace;

import java.util.regex.Pattern;

/** Reads numbers that are not negative. One that could mean two things is refused. */
final class Numbers {
    private static final Pattern DIGITS = Pattern.compile("\\d{1,15}");
    private static final Pattern GROUPED = Pattern.compile("[1-9]\\d{0,2}([,.'’\\h])\\d{3}(\\1\\d{3})*([.,]\\d+)?");
    private static final Pattern ONE_MARK = Pattern.compile("[1-9]\\d{0,2}[,.]\\d{3}");
    private static final Pattern PLAIN = Pattern.compile("(\\d+([.,]\\d*)?|[.,]\\d+)([eE][-+]?\\d{1,2})?");
    private static final Pattern FRACTION = Pattern.compile("[\\d.,]*\\d([.,])(\\d{1,2}|\\d{4,})");

    /** Spreadsheets show, and save, numbers from here up with only a few digits. */
    private static final double ROUNDED_FROM = 1e11;

    private static final int LONGEST = 40;

    private Numbers() {}

    static long whole(String text, Sheet.Row row) {
        if (text.length() == 1 && text.charAt(0) >= '0' && text.charAt(0) <= '9') {
            return Character.digit(text.charAt(0), 10);
        }
        if (DIGITS.matcher(text).matches()) {
            return Long.parseLong(text);
        }
        // No one gives a count three decimals, unless they are zeros; and a file split by commas has no decimal comma.
        if (ONE_MARK.matcher(text).matches()) {
            if (text.endsWith("000") && !(text.contains(",") && row.separator() == ',')) {
                throw ambiguous(text);
            }
            if (text.contains(",") != (row.separator() == ';')) {
                return Long.parseLong(text.replaceAll("\\D", ""));
            }
        }
        double value = decimal(text, row);
        if (value != Math.rint(value) || value > 1e15) {
            throw new IllegalArgumentException("is '" + text + "', which is not a whole number of up to 15 digits");
        }
        if (text.contains("E") && value >= ROUNDED_FROM) {
            throw new IllegalArgumentException(
                    "is '" + text + "', as a spreadsheet rounds it; format the column as a number and save it again");
        }
        return (long) value;
    }

    static double decimal(String text, Sheet.Row row) {
        if (text.isEmpty()) {
            throw new IllegalArgumentException("is missing");
        }
        if (text.length() > LONGEST) {
            throw new IllegalArgumentException("is '" + text.substring(0, LONGEST) + "…', which is not a number");
        }
        String number = text.startsWith("+") ? text.substring(1) : text;
        if (ONE_MARK.matcher(number).matches() && !marksDecimals(number, row)) {
            return Double.parseDouble(number.replaceAll("\\D", ""));
        }
        if (PLAIN.matcher(number).matches()) {
            return Double.parseDouble(number.replace(',', '.'));
        }
        var grouped = GROUPED.matcher(number);
        if (grouped.matches() && (grouped.group(3) == null || !grouped.group(3).startsWith(grouped.group(1)))) {
            return Double.parseDouble(number.replace(grouped.group(1), "").replace(',', '.'));
        }
        throw new IllegalArgumentException("is '" + text + "', which is not a number from 0 up");
    }

    /** Of a number like 1.234, by the row's other numbers, or else by its separator. */
    private static boolean marksDecimals(String number, Sheet.Row row) {
        for (String cell : row.cells()) {
            var fraction = FRACTION.matcher(cell);
            if (cell.length() <= LONGEST && fraction.matches()) {
                return number.contains(fraction.group(1));
            }
        }
        if (number.contains(",") != (row.separator() == ';')) {
            throw ambiguous(number);
        }
        return true;
    }

    private static IllegalArgumentException ambiguous(String text) {
        return new IllegalArgumentException("is '" + text + "', where the mark could set off thousands or decimals;"
                + " write it without grouping, and any decimals after a point");
    }
}
