package io.kerf.faas.trace;

import io.kerf.faas.trace.Sheet.Row;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The Azure Functions trace of 2019: calls by the minute, with durations and memory in files beside them. */
final class AzureTrace {
    /** The medians of the published sample, for functions that the other files leave out. */
    private static final double USUAL_MB = 57;

    private static final double USUAL_MILLIS = 400;
    private static final double MOST_MB = 65_536;
    private static final double MOST_MILLIS = 3_600_000;
    private static final String FUNCTION = "HashFunction";
    private static final String OWNER = "HashOwner";
    private static final String APP = "HashApp";

    private final Row header;
    private final Trace.Cut cut;
    private final TreeMap<Long, Integer> columnsByMinute = new TreeMap<>();

    /** {@code counts} has the calls in each minute, in the order of {@link #columnsByMinute}. */
    private record Entry(String function, String app, String owner, int[] counts) {}

    AzureTrace(Row header, Trace.Cut cut) throws IOException {
        this.header = header;
        this.cut = cut;
        for (int column = 0; column < header.cells().size(); column++) {
            if (header.cell(column).matches("\\d[\\d.,\\h]*([eE]\\+?\\d+)?")) {
                long minute = header.whole(column, "a minute");
                if (minute > Trace.MAX_MINUTES || columnsByMinute.put(minute, column) != null) {
                    throw header.problem("minute " + minute + " is repeated, or past a year");
                }
            }
        }
        if (columnsByMinute.isEmpty()) {
            throw header.problem("the header has no numbered minutes; name the invocations file or its folder");
        }
    }

    static boolean isHeader(Row row) {
        return row.column(FUNCTION) >= 0;
    }

    static Path invocationsIn(Path folder) throws IOException {
        List<Path> found = filesIn(folder, "invocations");
        if (found.size() != 1) {
            throw new IOException(folder + " has " + (found.isEmpty() ? "no" : "more than one")
                    + " file with 'invocations' in its name; name the trace's file");
        }
        return found.getFirst();
    }

    Trace read(Sheet sheet, Consumer<String> warnings) throws IOException {
        var builder = new Trace.Builder(header.path(), cut);
        Map<String, Entry> entries = entries(sheet);
        warnOfOtherColumns(warnings);
        Map<String, Double> durations = beside("duration", "Average", MOST_MILLIS);
        Map<String, Double> memory = beside("memory", "AverageAllocatedMb", MOST_MB);
        long[] minutes = columnsByMinute.keySet().stream()
                .mapToLong(minute -> minute - columnsByMinute.firstKey())
                .toArray();
        long length = minutes[minutes.length - 1] + 1;
        builder.requireRoom(0, (long) entries.size() * cut.copies());
        var functions = new ArrayList<Trace.Function>();
        int number = 0;
        int unknown = 0;
        for (Entry entry : entries.values()) {
            String inApp = entry.app + "/" + entry.function;
            Double millis = firstOf(durations, inApp, "/" + entry.function);
            Double mb = firstOf(memory, inApp, "/" + entry.function, entry.app + "/");
            unknown += millis == null || mb == null ? 1 : 0;
            for (int copy = 0; copy < cut.copies(); copy++) {
                if (spread(entry, copy, minutes, functions.size(), builder)) {
                    String suffix = copy == 0 ? "" : "." + copy;
                    functions.add(new Trace.Function(
                            entry.function + suffix,
                            entry.owner + suffix,
                            number,
                            mb == null ? USUAL_MB : mb,
                            millis == null ? USUAL_MILLIS : millis));
                }
            }
            number++;
        }
        if (unknown > 0) {
            warnings.accept(unknown + " of " + entries.size()
                    + " functions are missing from the durations or the memory" + " file beside the trace, and get "
                    + (int) USUAL_MILLIS + " ms or " + (int) USUAL_MB + " MB");
        }
        return builder.build(functions, Math.min(cut.minutes(), length - cut.skipMinutes()) * Trace.MINUTE);
    }

    private void warnOfOtherColumns(Consumer<String> warnings) {
        var known = new HashSet<>(columnsByMinute.values());
        Stream.of(FUNCTION, APP, OWNER, "Trigger").map(header::column).forEach(known::add);
        IntStream.range(0, header.cells().size())
                .filter(column -> !known.contains(column))
                .limit(3)
                .forEach(
                        column -> warnings.accept(header.path() + ", line " + header.line() + ": column " + (column + 1)
                                + ", '" + header.cell(column) + "', is not the number of a minute, and is left out"));
    }

    /** By name, so that the order of the rows changes nothing. A function has a row for each of its triggers. */
    private Map<String, Entry> entries(Sheet sheet) throws IOException {
        int functionColumn = header.require(FUNCTION);
        int appColumn = header.column(APP);
        int ownerColumn = header.column(OWNER);
        var entries = new TreeMap<String, Entry>();
        for (Row row = sheet.next(); row != null; row = sheet.next()) {
            row.requireWithin(header);
            if (row.cells().equals(header.cells())) {
                continue;
            }
            String function = key(row, functionColumn);
            String app = key(row, appColumn);
            String owner = key(row, ownerColumn);
            if (function.isEmpty()) {
                throw row.problem(FUNCTION + " is missing");
            }
            int[] counts = entries.computeIfAbsent(
                            function + "/" + app, _ -> new Entry(function, app, owner, new int[columnsByMinute.size()]))
                    .counts;
            int index = 0;
            for (Map.Entry<Long, Integer> minute : columnsByMinute.entrySet()) {
                long calls = counts[index] + row.whole(minute.getValue(), "the count of minute " + minute.getKey());
                if (calls > Trace.MAX_CALLS) {
                    throw row.problem("has more than the limit of " + Trace.MAX_CALLS + " calls");
                }
                counts[index++] = (int) calls;
            }
        }
        return entries;
    }

    /**
     * Scatters each minute's calls over it at random, the same way every time. Each further copy begins at another
     * minute and wraps around. Returns whether there were any.
     */
    private boolean spread(Entry entry, int copy, long[] minutes, int index, Trace.Builder builder) throws IOException {
        long length = minutes[minutes.length - 1] + 1;
        var random = new SplittableRandom(((long) entry.function.hashCode() << 32) + copy);
        long turn = copy == 0 ? 0 : random.nextLong(length);
        boolean any = false;
        for (int i = 0; i < minutes.length; i++) {
            long minute = (minutes[i] + turn) % length - cut.skipMinutes();
            if (minute >= 0 && minute < cut.minutes() && entry.counts[i] > 0) {
                builder.requireRoom(entry.counts[i], 0);
                any = true;
                for (int call = 0; call < entry.counts[i]; call++) {
                    builder.add(minute * Trace.MINUTE + random.nextLong(Trace.MINUTE), index);
                }
            }
        }
        return any;
    }

    /** One column of a file beside the invocations, by {@code app/function}; a file may lack either of the two. */
    private Map<String, Double> beside(String word, String name, double most) throws IOException {
        Path own = header.path();
        String day = own.getFileName().toString().replaceFirst(".*?(\\.d\\d+\\.|$).*", "$1");
        List<Path> found = filesIn(own.toAbsolutePath().resolveSibling(""), word).stream()
                .filter(file -> file.getFileName().toString().contains(day))
                .toList();
        if (found.size() > 1) {
            throw new IOException("both " + found.get(0) + " and " + found.get(1) + " could belong to " + own);
        }
        var values = new HashMap<String, Double>();
        if (found.isEmpty()) {
            return values;
        }
        try (var sheet = new Sheet(found.getFirst())) {
            Row top = sheet.header(name);
            int valueColumn = top.require(name);
            int appColumn = top.column(APP);
            int functionColumn = appColumn < 0 ? top.require(FUNCTION) : top.column(FUNCTION);
            for (Row row = sheet.next(); row != null; row = sheet.next()) {
                row.requireWithin(top);
                if (!row.cells().equals(top.cells())) {
                    double value = row.decimal(valueColumn, name);
                    if (value > most) {
                        throw row.problem(name + " is above the limit of " + (long) most);
                    }
                    values.put(key(row, appColumn) + "/" + key(row, functionColumn), value);
                    values.putIfAbsent("/" + key(row, functionColumn), value);
                }
            }
        }
        return values;
    }

    private static @Nullable Double firstOf(Map<String, Double> values, String... keys) {
        return Stream.of(keys)
                .filter(values::containsKey)
                .findFirst()
                .map(values::get)
                .orElse(null);
    }

    private static String key(Row row, int column) {
        return column < 0 ? "" : row.cell(column).toLowerCase(Locale.ROOT);
    }

    /** Leaves out the lock files of spreadsheets, and other hidden ones. */
    private static List<Path> filesIn(Path folder, String word) throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            return files.filter(file -> file.getFileName()
                            .toString()
                            .toLowerCase(Locale.ROOT)
                            .matches("(?![.~]).*" + word + ".*\\.(csv|tsv|txt)"))
                    .sorted()
                    .toList();
        }
    }
}
