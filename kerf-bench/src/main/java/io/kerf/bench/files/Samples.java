package io.kerf.bench.files;

import io.kerf.store.catalog.Sql;
import io.kerf.store.catalog.Sqlite;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/** Seeded inputs beyond the corpus. */
final class Samples {
    private static final int ROWS = 1_000_000;

    private Samples() {}

    /** One gibibyte. */
    static Path random(Path file, long seed) throws IOException {
        var random = new SplittableRandom(seed);
        byte[] block = new byte[1 << 20];
        try (OutputStream out = Files.newOutputStream(file)) {
            for (int i = 0; i < 1024; i++) {
                random.nextBytes(block);
                out.write(block);
            }
        }
        return file;
    }

    /** A copy of the tree, beside nine times as many distinct files of up to 2 kB. */
    static Path tenTimesTheFiles(Path tree, Path scratch) throws IOException {
        Path top = Files.createDirectory(scratch.resolve("tenfold"));
        Machine.run(top, Map.of(), List.of("cp", "-a", tree.toString(), "."));
        long files;
        try (Stream<Path> all = Files.walk(tree)) {
            files = all.filter(Files::isRegularFile).count();
        }
        var random = new SplittableRandom(1);
        for (long i = 0; i < 9 * files; i++) {
            Path folder = top.resolve("more/" + i / 10_000 + "/" + i / 100);
            if (i % 100 == 0) {
                Files.createDirectories(folder);
            }
            Files.writeString(folder.resolve("file" + i), hex(random, 1 + random.nextInt(1000)));
        }
        return top;
    }

    /** Five copies of an SQLite database of orders. Between two, 0.5% of the rows are updated at random and 0.2% added. */
    static List<Path> databaseVersions(Path scratch) throws IOException {
        Path live = scratch.resolve("live.db");
        Sql sql = Sqlite.open(live, true, 0, IOException::new);
        sql.update("CREATE TABLE orders (id INTEGER PRIMARY KEY, customer INTEGER, state TEXT, token TEXT, note TEXT)");
        sql.update("CREATE INDEX by_customer ON orders (customer)");
        var random = new SplittableRandom(1);
        var versions = new ArrayList<Path>();
        for (int version = 1; version <= 5; version++) {
            sql.update("BEGIN");
            for (int i = 0; i < (version == 1 ? ROWS : ROWS / 500); i++) {
                String note = "Deliver " + random.nextInt(20) + " parcels to door " + random.nextInt(500)
                        + " before noon, and call ahead.";
                sql.update(
                        "INSERT INTO orders VALUES (NULL, ?, 'open', ?, ?)",
                        random.nextInt(50_000),
                        hex(random, 16),
                        note);
            }
            for (int i = 0; version > 1 && i < ROWS / 200; i++) {
                sql.update(
                        "UPDATE orders SET state = 'shipped', token = ? WHERE id = ?",
                        hex(random, 16),
                        random.nextInt(ROWS));
            }
            sql.update("COMMIT");
            versions.add(Files.copy(live, scratch.resolve("orders" + version + ".db")));
        }
        sql.close();
        return versions;
    }

    private static String hex(SplittableRandom random, int bytes) {
        byte[] drawn = new byte[bytes];
        random.nextBytes(drawn);
        return HexFormat.of().formatHex(drawn);
    }
}
