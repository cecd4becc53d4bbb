package io.kerf.store.blob;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;

class FolderBlobStoreTest extends BlobStoreContract {
    @TempDir
    Path folder;

    @Override
    protected BlobStore create() {
        return new FolderBlobStore(new LocalDisk(folder));
    }

    @Override
    protected void fill(List<String> names) throws IOException {
        writeFiles(folder, names);
    }
}
