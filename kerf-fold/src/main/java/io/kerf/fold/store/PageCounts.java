package io.kerf.fold.store;

/** How many pages are kept in each way. Pages that would not compress count as compressed. */
public record PageCounts(int zero, int identical, int patched, int compressed) {
    public static final PageCounts NONE = new PageCounts(0, 0, 0, 0);

    public int total() {
        return zero + identical + patched + compressed;
    }
}
