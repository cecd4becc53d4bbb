package io.kerf.faas.trace;

import io.kerf.text.TextFile;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Rows of cells as programs and spreadsheets write them: split by commas, semicolons, tabs, bars or spaces. */
final class Sheet implements Closeable {
    /** A title and notes may stand above the header, but not this many. */
    static final int MOST_LEADING_ROWS = 10;

    private static final Pattern EDGES = Pattern.compile("^[\\h\\u200B\\uFEFF]+|[\\h\\u200B\\uFEFF]+$");
    private static final Pattern QUOTED = Pattern.compile("\"[^\"]*\"");

    private final Path path;
    private final TextFile text;
    private char separator;

    /** One line that has something in it. Empty cells at its end are dropped. */
    record Row(Path path, long line, List<String> cells, char separator) {
        String cell(int column) {
            return column < cells.size() ? cells.get(column) : "";
        }

        /** The column of this header that has the name, in any case and spacing, or -1. */
        int column(String name) {
            return cells.stream().map(Sheet::plain).toList().indexOf(plain(name));
        }

        int require(String name) throws IOException {
            int column = column(name);
            if (column < 0) {
                throw problem("the header has no column " + name);
            }
            if (cells.stream().filter(cell -> plain(cell).equals(plain(name))).count() > 1) {
                throw problem("the header has two columns " + name);
            }
            return column;
        }

        long whole(int column, String what) throws IOException {
            try {
                return Numbers.whole(cell(column), this);
            } catch (IllegalArgumentException e) {
                throw problem(what + " " + e.getMessage());
            }
        }

        double decimal(int column, String what) throws IOException {
            try {
                return Numbers.decimal(cell(column), this);
            } catch (IllegalArgumentException e) {
                throw problem(what + " " + e.getMessage());
            }
        }

        void requireWithin(Row header) throws IOException {
            if (cells.size() > header.cells.size()) {
                throw problem("has " + cells.size() + " cells, and the header has " + header.cells.size());
            }
        }

        IOException problem(String message) {
            return new IOException(path + ", line " + line + ": " + message);
        }
    }

    Sheet(Path path) throws IOException {
        this.path = path;
        text = TextFile.open(path);
    }

    Sheet(Path name, InputStream stream) throws IOException {
        path = name;
        text = TextFile.open(stream, name.toString());
    }

    /** The first of the leading rows that is wanted, which settles the separator; null if there is none. */
    @Nullable
    Row first(Predicate<Row> wanted) throws IOException {
        for (int i = 0; i < MOST_LEADING_ROWS; i++) {
            Row row = next();
            if (row == null || wanted.test(row)) {
                separator = row == null || row.separator == ' ' ? 0 : row.separator;
                return row;
            }
        }
        return null;
    }

    Row header(String column) throws IOException {
        Row header = first(row -> row.column(column) >= 0);
        if (header == null) {
            throw new IOException(path + " has no header with a column " + column);
        }
        return header;
    }

    @Nullable
    Row next() throws IOException {
        for (TextFile.Line line = text.next(); line != null; line = text.next()) {
            char by = separator == 0 ? guessSeparator(line.text()) : separator;
            List<String> cells = split(line.text(), by);
            if (!cells.isEmpty() && !isComment(cells)) {
                return new Row(path, line.number(), cells, by);
            }
        }
        return null;
    }

    @Override
    public void close() throws IOException {
        text.close();
    }

    /** A spreadsheet's error, such as {@code #VALUE!}, is no comment. */
    private static boolean isComment(List<String> cells) {
        return cells.getFirst().startsWith("#") && !cells.getFirst().matches("#(#+|[A-Z/0]+[!?]|N/A|NV)");
    }

    private static String plain(String name) {
        return name.toLowerCase(Locale.ROOT).replaceAll("[\\h_-]", "");
    }

    /** A comma comes last, since it may be part of a number. */
    private static char guessSeparator(String line) {
        String bare = QUOTED.matcher(line).replaceAll("x").strip();
        for (char candidate : new char[] {';', '|', '\t', ','}) {
            if (bare.indexOf(candidate) >= 0) {
                return candidate;
            }
        }
        return ' ';
    }

    private static List<String> split(String line, char by) {
        var cells = new ArrayList<String>();
        var cell = new StringBuilder();
        boolean quoted = false;
        for (int i = 0; i <= line.length(); i++) {
            char next = i < line.length() ? line.charAt(i) : by;
            if (next == '"') {
                quoted = !quoted;
            } else if (next == by && (!quoted || i == line.length())) {
                cells.add(trim(cell.toString()));
                cell.setLength(0);
            } else {
                cell.append(next);
            }
        }
        // DOS programs end a file with Ctrl-Z.
        while (!cells.isEmpty() && (cells.getLast().isEmpty() || cells.getLast().equals("\u001A"))) {
            cells.removeLast();
        }
        return cells;
    }

    private static String trim(String cell) {
        return cell.length() == 1 && Character.isDigit(cell.charAt(0))
                ? cell
                : EDGES.matcher(cell).replaceAll("");
    }
}
