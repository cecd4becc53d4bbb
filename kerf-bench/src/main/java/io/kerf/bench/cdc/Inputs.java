package io.kerf.bench.cdc;

import java.io.IOException;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/** Makes the benchmarks' inputs in a scratch folder. */
record Inputs(Path corpus, Path scratch) {
    private static final int SAMPLE_BYTES = 256 << 20;
    private static final int SLICES = 32;
    private static final int LONGEST_EDIT = 200;
    private static final List<String> VERSIONS = List.of("v1", "v2", "v3");

    List<Path> tars() {
        return VERSIONS.stream()
                .map(version -> corpus.resolve(version + ".tar"))
                .toList();
    }

    /** Random bytes, and slices from all over the first tar, whose parts differ widely. Both exceed any cache. */
    List<Path> samples() throws IOException {
        byte[] data = new byte[SAMPLE_BYTES];
        new SplittableRandom(1).nextBytes(data);
        Path random = Files.write(scratch.resolve("random"), data);
        try (var tar = new RandomAccessFile(tars().getFirst().toFile(), "r")) {
            for (int slice = 0; slice < SLICES; slice++) {
                tar.seek(tar.length() / SLICES * slice);
                tar.readFully(data, slice * (SAMPLE_BYTES / SLICES), SAMPLE_BYTES / SLICES);
            }
        }
        return List.of(random, Files.write(scratch.resolve("tar"), data));
    }

    /** Each version's files, end to end in the order of their names. */
    List<Path> joinedTrees() throws IOException {
        List<Path> joined = new ArrayList<>();
        for (String version : VERSIONS) {
            joined.add(scratch.resolve(version));
            try (Stream<Path> tree = Files.walk(corpus.resolve(version));
                    OutputStream out = Files.newOutputStream(joined.getLast())) {
                for (Path file : tree.filter(path -> Files.isRegularFile(path, LinkOption.NOFOLLOW_LINKS))
                        .sorted()
                        .toList()) {
                    Files.copy(file, out);
                }
            }
        }
        return joined;
    }

    /** One of this JDK's files, then three generations with insertions, deletions and overwrites this far apart. */
    List<Path> editedBinary(String name, int meanDistance) throws IOException {
        List<Path> versions = new ArrayList<>(List.of(Path.of(System.getProperty("java.home"), name)));
        var random = new SplittableRandom(meanDistance);
        for (int generation = 1; generation <= 3; generation++) {
            byte[] data = Files.readAllBytes(versions.getLast());
            versions.add(scratch.resolve("edited" + generation));
            try (OutputStream out = Files.newOutputStream(versions.getLast())) {
                for (int at = 0; at < data.length; ) {
                    int kept = Math.min(random.nextInt(2 * meanDistance), data.length - at);
                    byte[] edit = new byte[1 + random.nextInt(LONGEST_EDIT)];
                    random.nextBytes(edit);
                    int kind = random.nextInt(3);
                    out.write(data, at, kept);
                    out.write(edit, 0, kind == 0 ? 0 : edit.length);
                    at += kept + (kind == 1 ? 0 : edit.length);
                }
            }
        }
        return versions;
    }
}
