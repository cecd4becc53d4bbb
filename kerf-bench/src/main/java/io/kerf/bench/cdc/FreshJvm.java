package io.kerf.bench.cdc;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** What JMH hides: the first pass over a whole tar in a new JVM, with class loading and compilation. */
public final class FreshJvm {
    private static final int LATER_PASSES = 4;

    private FreshJvm() {}

    static void measure(List<Path> tars) {
        for (Path tar : tars) {
            for (String task :
                    List.of(Work.GEAR, "array kerf:avg=64K", "array kerf:avg=256K", "array fastcdc2020:avg=64K")) {
                List<String> command = new ArrayList<>();
                command.add(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString());
                command.addAll(PassBenchmark.JVM_OPTIONS);
                command.addAll(List.of(
                        "-cp", System.getProperty("java.class.path"), FreshJvm.class.getName(), task, tar.toString()));
                System.out.print(Peers.output(command));
            }
        }
    }

    /** Takes a task and a file. */
    public static void main(String[] args) throws IOException {
        Path file = Path.of(args[1]);
        Work work = Work.of(args[0], file);
        long first = nanos(work);
        long fastest = Long.MAX_VALUE;
        for (int pass = 0; pass < LATER_PASSES; pass++) {
            fastest = Math.min(fastest, nanos(work));
        }
        System.out.printf(
                Locale.ROOT,
                "%-26s %-7s first pass %.2f s, then %5.2f GB/s%n",
                args[0],
                file.getFileName(),
                first / 1e9,
                (double) Files.size(file) / fastest);
    }

    private static long nanos(Work work) throws IOException {
        long start = System.nanoTime();
        if (work.pass() == 0) {
            throw new IllegalArgumentException("the file is empty");
        }
        return System.nanoTime() - start;
    }
}
