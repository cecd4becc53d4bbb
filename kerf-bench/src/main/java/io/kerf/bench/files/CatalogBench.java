package io.kerf.bench.files;

import static io.kerf.bench.files.Machine.print;

import io.kerf.store.Store;
import io.kerf.store.catalog.Sql;
import io.kerf.store.catalog.Sqlite;
import io.kerf.store.local.FolderRepository;
import java.io.IOException;
import java.nio.file.Path;

/**
 * A small backup and a prune beside millions of objects. Those exist in the catalog only, and belong to a second user:
 * packs of 1,000 objects, each pack under one snapshot.
 */
record CatalogBench(Tool kerf, Path smallTree) {
    private static final int PER_PACK = 1000;
    private static final int OTHER_USER = 2;

    void run() throws IOException {
        Machine.warm(smallTree);
        for (String size :
                System.getProperty("kerf.objects", "0,1000000,3000000,10000000").split(",", -1)) {
            int objects = Integer.parseInt(size);
            kerf.reset();
            fill(objects);
            // The first commit also writes the reserve for a repository of this size.
            kerf.backup(smallTree.resolve("Makefile"));
            String backup = BackupBench.show(kerf.backup(smallTree));
            try (Store store = new FolderRepository(kerf.repository()).open().as(OTHER_USER)) {
                long start = System.nanoTime();
                long deleted = store.prune(Store.Progress.NONE).objectsDeleted();
                print(
                        "%,d objects: small backup %s; prune of %,d in %.1f s",
                        objects, backup, deleted, (System.nanoTime() - start) / 1e9);
            }
        }
    }

    /** One snapshot in ten has been forgotten. */
    private void fill(int objects) throws IOException {
        Sql sql = Sqlite.open(kerf.repository().resolve("catalog.db"), false, 0, IOException::new);
        sql.update("PRAGMA cache_size = -2000000");
        sql.update("BEGIN");
        String numbers = "WITH RECURSIVE n(i) AS (SELECT 1 WHERE ?1 > 0 UNION ALL SELECT i + 1 FROM n WHERE i < ?1) ";
        sql.update(
                numbers
                        + "INSERT INTO packs (num, name, size, state, epoch) SELECT i, lower(hex(randomblob(16))), 8 + ?2 * 8040, 1, 0 FROM n",
                objects / PER_PACK,
                PER_PACK);
        sql.update(
                numbers
                        + "INSERT INTO objects (num, id, pack, start, length, whole) SELECT i, randomblob(32), (i - 1) / ?2 + 1, 48 + (i - 1) % ?2 * 8040, 8000, 1 FROM n",
                objects,
                PER_PACK);
        sql.update("INSERT INTO edges (parent, child) SELECT pack * ?1, num FROM objects WHERE num % ?1 > 0", PER_PACK);
        sql.update("INSERT INTO owners (object, owner, epoch) SELECT num, ?, 0 FROM objects", OTHER_USER);
        sql.update(
                "INSERT INTO roots (owner, object) SELECT ?, num * ? FROM packs WHERE num % 10 > 0",
                OTHER_USER, PER_PACK);
        sql.update("COMMIT");
        sql.close();
    }
}
