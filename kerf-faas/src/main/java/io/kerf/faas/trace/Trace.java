package io.kerf.faas.trace;

import io.kerf.faas.Action;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

/** Calls of functions, in order of time. Times are milliseconds from its start. */
public final class Trace {
    public static final int MAX_CALLS = 50_000_000;

    private static final int FUNCTION_BITS = 20;
    public static final int MAX_FUNCTIONS = 1 << FUNCTION_BITS;

    static final long MINUTE = 60_000;
    static final long MAX_MINUTES = 366L * 24 * 60;

    private final List<Function> functions;
    private final long[] calls;
    private final long spanMillis;

    /**
     * One function.
     *
     * @param number its place in the trace's own order, by which real actions are dealt out
     */
    public record Function(String name, String tenant, int number, double memoryMb, double runMillis) {
        /** The memory limit that it is deployed with. */
        public int limitMb() {
            return Math.clamp(Math.round(1.5 * memoryMb + 64), Action.DEFAULT_MEMORY_MB, 65_536);
        }
    }

    /**
     * The part of a file to take, and how hard to drive it.
     *
     * @param speed how many times faster the calls come
     * @param copies how many independent copies of each function there are
     */
    public record Cut(long skipMinutes, long minutes, double speed, int copies) {
        public static final Cut WHOLE = new Cut(0, MAX_MINUTES, 1, 1);

        public Cut {
            if (skipMinutes < 0 || skipMinutes > MAX_MINUTES || minutes < 1 || minutes > MAX_MINUTES) {
                throw new IllegalArgumentException("--skip must be from 0, and --minutes from 1, to " + MAX_MINUTES);
            }
            if (!(speed >= 0.01 && speed <= 10_000)) {
                throw new IllegalArgumentException("--speed must be from 0.01 to 10000");
            }
            if (copies < 1 || copies > MAX_FUNCTIONS) {
                throw new IllegalArgumentException("--copies must be from 1 to " + MAX_FUNCTIONS);
            }
        }
    }

    /** Gathers calls in any order. */
    static final class Builder {
        private final Path path;
        private final Cut cut;
        private long[] calls = new long[1024];
        private int count;

        Builder(Path path, Cut cut) {
            this.path = path;
            this.cut = cut;
        }

        void requireRoom(long moreCalls, long functions) throws IOException {
            if (count + moreCalls > MAX_CALLS || functions > MAX_FUNCTIONS) {
                throw new IOException(path + " gives more than the limit of " + MAX_CALLS + " calls or " + MAX_FUNCTIONS
                        + " functions; take a part of it with --minutes, or fewer --copies");
            }
        }

        void add(long millis, int function) {
            if (count == calls.length) {
                calls = Arrays.copyOf(calls, count + count / 2);
            }
            calls[count++] = (long) (millis / cut.speed) << FUNCTION_BITS | function;
        }

        Trace build(List<Function> functions, long spanMillis) throws IOException {
            if (count == 0) {
                throw new IOException(path + " has no calls" + (cut.equals(Cut.WHOLE) ? "" : " in the chosen minutes"));
            }
            long[] sorted = Arrays.copyOf(calls, count);
            Arrays.sort(sorted);
            return new Trace(List.copyOf(functions), sorted, (long) (spanMillis / cut.speed));
        }
    }

    private Trace(List<Function> functions, long[] calls, long spanMillis) {
        this.functions = functions;
        this.calls = calls;
        this.spanMillis = spanMillis;
    }

    /** Reads the folder or the invocations file of an Azure trace, or a Medes request file. */
    public static Trace read(Path path, Cut cut, Consumer<String> warnings) throws IOException {
        Path file = Files.isDirectory(path) ? AzureTrace.invocationsIn(path) : path;
        try (var sheet = new Sheet(file)) {
            Sheet.Row first = sheet.first(row -> AzureTrace.isHeader(row) || MedesTrace.isStart(row));
            if (first == null) {
                throw new IOException(file + " is no trace: it has neither Azure's header with HashFunction,"
                        + " nor Medes's rows of timestamp, application and environment");
            }
            return AzureTrace.isHeader(first)
                    ? new AzureTrace(first, cut).read(sheet, warnings)
                    : MedesTrace.read(sheet, first, cut);
        }
    }

    /** Those that have calls. */
    public List<Function> functions() {
        return functions;
    }

    public int calls() {
        return calls.length;
    }

    public long timeOf(int call) {
        return calls[call] >>> FUNCTION_BITS;
    }

    /** An index into {@link #functions}. */
    public int functionOf(int call) {
        return (int) (calls[call] & (MAX_FUNCTIONS - 1));
    }

    public long spanMillis() {
        return spanMillis;
    }
}
