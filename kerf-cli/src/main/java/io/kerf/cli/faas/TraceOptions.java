package io.kerf.cli.faas;

import io.kerf.faas.trace.Costs;
import io.kerf.faas.trace.Trace;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What {@code simulate} and {@code replay} are to run, and where the report goes. */
final class TraceOptions {
    @Option(
            names = "--trace",
            paramLabel = "PATH",
            required = true,
            description = "The folder or the invocations file of an Azure Functions trace, or a Medes request file.")
    Path path;

    @Option(names = "--skip", paramLabel = "MINUTES", description = "Leave out this much of the trace's start.")
    long skip;

    @Option(names = "--minutes", paramLabel = "N", description = "Take only this much of the trace.")
    long minutes = Trace.Cut.WHOLE.minutes();

    @Option(names = "--speed", paramLabel = "X", description = "Let the calls come this many times faster.")
    double speed = 1;

    @Option(names = "--copies", paramLabel = "N", description = "Run this many copies of every function.")
    int copies = 1;

    @Option(
            names = "--action",
            paramLabel = "FILE",
            description = "Give the functions this code, in place of the trace's sizes and durations; several are dealt"
                    + " out in turn. The simulator takes the costs that have the file's name.")
    List<Path> actions = new ArrayList<>();

    @Option(names = "--costs", paramLabel = "FILE", description = "Costs as './bench policies costs' prints them.")
    @Nullable
    Path costs;

    @Option(names = "--html", paramLabel = "FILE", description = "Also write a report that compares the policies.")
    @Nullable
    Path html;

    Trace read(Consumer<String> warnings) throws IOException {
        return Trace.read(path, new Trace.Cut(skip, minutes, speed, copies), warnings);
    }

    Costs costs() throws IOException {
        return costs == null ? Costs.standard() : Costs.read(costs);
    }

    List<String> actionNames() {
        return actions.stream()
                .map(file -> String.valueOf(file.getFileName()).replaceFirst("\\.[^.]*$", ""))
                .toList();
    }
}
