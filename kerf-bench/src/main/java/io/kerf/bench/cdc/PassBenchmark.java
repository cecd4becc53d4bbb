package io.kerf.bench.cdc;

import io.kerf.cdc.Chunker;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Times one kind of {@link Work} under JMH, in a JVM of its own. */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Warmup(iterations = 1, time = 300, timeUnit = TimeUnit.MILLISECONDS)
@Measurement(iterations = 4, time = 150, timeUnit = TimeUnit.MILLISECONDS)
@Fork(1)
public class PassBenchmark {
    static final List<String> JVM_OPTIONS = List.of("--add-modules=jdk.incubator.vector", "-XX:+UseSerialGC", "-Xmx4g");

    @Param("")
    String task;

    @Param("")
    String file;

    private Work work;

    @Setup
    public void load() throws IOException {
        work = Work.of(task, Path.of(file));
        if (task.matches("\\S+ (kerf|ram)\\b.*")) {
            Chunker.warmUp();
        }
    }

    @Benchmark
    public long pass() throws IOException {
        return work.pass();
    }

    /** The fastest iteration counts, as for the peers: neighbours on a shared host only ever slow a pass down. */
    static double gigabytesPerSecond(String task, Path file) {
        try {
            var options = new OptionsBuilder()
                    .include(PassBenchmark.class.getName())
                    .param("task", task)
                    .param("file", file.toString())
                    .jvmArgs(JVM_OPTIONS.toArray(String[]::new))
                    .verbosity(VerboseMode.SILENT)
                    .shouldFailOnError(true);
            return Files.size(file)
                    / new Runner(options.build())
                            .runSingle()
                            .getPrimaryResult()
                            .getStatistics()
                            .getMin();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } catch (RunnerException e) {
            throw new IllegalStateException("JMH could not time " + task, e);
        }
    }
}
