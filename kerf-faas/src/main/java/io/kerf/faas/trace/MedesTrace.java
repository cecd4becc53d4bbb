package io.kerf.faas.trace;

import io.kerf.faas.trace.Sheet.Row;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Medes's request files: rows of timestamp, application and environment. An environment is a function. */
final class MedesTrace {
    /** The sizes of the ten functions in Medes's paper. Higher numbers go round again. */
    private static final double[] MEGABYTES = {17, 32, 26.4, 48, 32, 22.3, 22.3, 66, 90, 87.5};

    private static final double RUN_MILLIS = 150;
    private static final long MOST_ENVIRONMENTS = 1_000_000_000;

    private MedesTrace() {}

    /** A first row with one bad cell must be refused, not passed over as a title. */
    static boolean isStart(Row row) {
        List<String> cells = cells(row).cells();
        long numbers = cells.stream()
                .filter(cell -> cell.matches("[-+]?\\d[\\d.,\\h]*"))
                .count();
        return (numbers > 0 && 2 * numbers >= cells.size())
                || !namedColumns(cells(row)).isEmpty();
    }

    static Trace read(Sheet sheet, Row first, Trace.Cut cut) throws IOException {
        var builder = new Trace.Builder(first.path(), cut);
        var functions = new ArrayList<Trace.Function>();
        Map<Long, Integer> indexes = new HashMap<>();
        long origin = -1;
        long previous = 0;
        long last = 0;
        List<Integer> named = namedColumns(cells(first));
        for (Row next = named.isEmpty() ? first : sheet.next(); next != null; next = sheet.next()) {
            Row row = cells(next);
            if (!named.isEmpty()) {
                if (next.cells().equals(first.cells())) {
                    continue;
                }
                row.requireWithin(cells(first));
                row = new Row(
                        row.path(), row.line(), named.stream().map(row::cell).toList(), row.separator());
            }
            if (row.cell(0).matches("[-−]1([.,]0+)?([eE]\\+?0+)?")) {
                requireEnd(sheet, row);
                break;
            }
            if (row.cells().size() != 3) {
                throw row.problem("has " + row.cells().size() + " cells, not timestamp, application and environment");
            }
            long timestamp = row.whole(0, "the timestamp");
            var _ = row.whole(1, "the application");
            long environment = row.whole(2, "the environment");
            origin = origin < 0 ? timestamp : origin;
            if (timestamp < previous) {
                throw row.problem("the timestamp " + timestamp + " is before the one above it, " + previous);
            }
            if (timestamp - origin > Trace.MAX_MINUTES * Trace.MINUTE || environment > MOST_ENVIRONMENTS) {
                throw row.problem("the timestamp is over a year after the first, or the environment over a billion");
            }
            previous = timestamp;
            long at = timestamp - origin - cut.skipMinutes() * Trace.MINUTE;
            if (at >= 0 && at < cut.minutes() * Trace.MINUTE) {
                builder.requireRoom(
                        cut.copies(), indexes.containsKey(environment) ? 0 : functions.size() + cut.copies());
                int index = indexes.computeIfAbsent(environment, _ -> add(functions, (int) environment, cut.copies()));
                for (int copy = 0; copy < cut.copies(); copy++) {
                    builder.add(at, index + copy);
                }
                last = at;
            }
        }
        return builder.build(functions, last);
    }

    /** Where a header has the timestamp, the application and the environment; empty if the row is no such header. */
    private static List<Integer> namedColumns(Row row) {
        List<Integer> columns = Stream.of("(time|ts|arrival).*", "app.*", "env.*")
                .flatMap(name -> IntStream.range(0, row.cells().size())
                        .filter(column ->
                                row.cell(column).toLowerCase(Locale.ROOT).matches(name))
                        .limit(1)
                        .boxed())
                .toList();
        return columns.size() == 3 ? columns : List.of();
    }

    /** Medes reads words, so spaces and tabs may be mixed; and a spreadsheet may have taken a whole row for a cell. */
    private static Row cells(Row row) {
        if (row.cells().size() == 3 && !row.cells().contains("")) {
            return row;
        }
        if (row.separator() != ' ' && row.separator() != '\t' && row.cells().size() > 1) {
            return row;
        }
        List<String> words = Arrays.asList(String.join(" ", row.cells()).strip().split("\\h+", -1));
        return new Row(row.path(), row.line(), words, row.separator());
    }

    private static void requireEnd(Sheet sheet, Row end) throws IOException {
        Row after = sheet.next();
        if (after != null) {
            throw after.problem("comes after the timestamp -1 in line " + end.line() + ", which ends the trace");
        }
    }

    private static int add(List<Trace.Function> functions, int environment, int copies) {
        int first = functions.size();
        for (int copy = 0; copy < copies; copy++) {
            String suffix = copy == 0 ? "" : "." + copy;
            functions.add(new Trace.Function(
                    "env" + environment + suffix,
                    "medes" + suffix,
                    environment,
                    MEGABYTES[environment % MEGABYTES.length],
                    RUN_MILLIS));
        }
        return first;
    }
}
