package io.kerf.bench.cdc;

import io.kerf.hash.RollingHash;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;

/** Steady speeds, each beside its yardstick. The two take turns, so that both see the same machine. */
record Speeds(List<Path> inputs, Peers peers, int rounds, Predicate<String> wanted) {
    private static final String SIZES = ":min=16K,avg=64K,max=256K";
    private static final double BEATS_ORIGINAL = 1.5;
    private static final double NO_TARGET = Double.NaN;

    /** rollinghash has no rhash profiles; these are its hashes with the same arithmetic. */
    private static final Map<String, String> NEAREST_IN_ROLLINGHASH = Map.of(
            "rhash-buz32",
            "buzhash32",
            "rhash-buz64",
            "buzhash64",
            "rhash-rabin32",
            "bozo32",
            "rhash-rabin64",
            "bozo32");

    void chunkers() {
        compare("kerf", "array kerf" + SIZES, "plain gear loop", timed(Work.GEAR), 3.5);
        compare("ram", "array ram", "memory read", timed(Work.MEMORY), 0.8);
        for (String profile : List.of("fastcdc2020", "fastcdc-go", "jcdc-fastcdc", "ultracdc")) {
            againstPeer(profile, "array " + profile + SIZES, BEATS_ORIGINAL);
        }
        againstPeer("rabin", "array rabin:min=16K,max=256K,bits=16", BEATS_ORIGINAL);
        for (String profile : List.of("fastcdc2016", "ronomon")) {
            againstPeer(profile, "array " + profile + SIZES, NO_TARGET);
        }
        againstPeer("repmaxcdc", "array repmaxcdc:min=48K", NO_TARGET);
        againstPeer("kerf-scalar", "scalar kerf" + SIZES, NO_TARGET);
        againstPeer("ram-scalar", "scalar ram", NO_TARGET);
    }

    void hashes() {
        for (String profile : RollingHash.profiles()) {
            String peer = NEAREST_IN_ROLLINGHASH.getOrDefault(profile, profile);
            compare(
                    profile,
                    "hash " + profile + ":window=64",
                    "Roll of " + peer,
                    input -> peers.gigabytesPerSecond(peer, input),
                    BEATS_ORIGINAL);
        }
    }

    void parallel() {
        for (String profile : List.of("fastcdc2020", "fastcdc-go", "jcdc-fastcdc")) {
            for (String source : List.of("file", "array")) {
                String task = source + " " + profile + SIZES;
                compare(profile, "parallel-" + task, "sequential, " + source, timed(task), 1.7);
            }
        }
    }

    private void againstPeer(String profile, String task, double target) {
        compare(profile, task, "original", input -> peers.gigabytesPerSecond(profile, input), target);
    }

    private static ToDoubleFunction<Path> timed(String task) {
        return input -> PassBenchmark.gigabytesPerSecond(task, input);
    }

    private void compare(String name, String task, String yardstick, ToDoubleFunction<Path> theirs, double target) {
        for (Path input : wanted.test(name) ? inputs : List.<Path>of()) {
            double ours = 0;
            double other = 0;
            for (int round = 0; round < rounds; round++) {
                other = Math.max(other, theirs.applyAsDouble(input));
                ours = Math.max(ours, PassBenchmark.gigabytesPerSecond(task, input));
            }
            System.out.printf(Locale.ROOT, "%-14s %-7s %7.2f GB/s", name, input.getFileName(), ours);
            if (!Double.isNaN(other)) {
                System.out.printf(Locale.ROOT, "   %-20s %6.2f GB/s   ratio %5.2f", yardstick, other, ours / other);
                if (!Double.isNaN(target)) {
                    System.out.printf(
                            Locale.ROOT, "   target %.1f %s", target, ours / other >= target ? "met" : "MISSED");
                }
            }
            System.out.println();
        }
    }
}
