package io.kerf.store.blob;

class MemoryBlobStoreTest extends BlobStoreContract {
    @Override
    protected BlobStore create() {
        return new MemoryBlobStore();
    }
}
