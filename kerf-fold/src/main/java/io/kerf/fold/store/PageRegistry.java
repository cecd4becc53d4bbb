package io.kerf.fold.store;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Finds base pages by their fingerprints, within one tenant. Its answers are hints: a wrong or missing one costs
 * memory, never correctness. Implementations are safe for concurrent use.
 */
public interface PageRegistry {
    /**
     * Where a page's content lies in a base.
     *
     * @param position in bytes from the base's first page, its pages laid end to end; a multiple of 16
     * @param votes how many of the page's fingerprints agree on it
     */
    record Match(long base, long position, int votes) {}

    /** Publishes a base, given the fingerprints of each of its pages. */
    void add(String tenant, long base, long[][] fingerprints);

    void remove(String tenant, long base);

    /** The best match for each page. Among equals {@code preferredBase} wins. */
    @Nullable
    Match[] find(String tenant, long[][] fingerprints, long preferredBase);

    /** The tenant of each base that it holds. It answers from memory. */
    Map<Long, String> bases();
}
