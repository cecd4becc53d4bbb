package io.kerf.store.catalog;

import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;

class SqliteCatalogTest extends CatalogContract {
    @TempDir
    Path folder;

    @Override
    protected Catalog open() {
        return new SqliteCatalog(folder.resolve("catalog.db"), new FileLocks(folder.resolve("lock")));
    }
}
