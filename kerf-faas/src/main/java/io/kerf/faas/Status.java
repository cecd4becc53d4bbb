package io.kerf.faas;

import io.kerf.fold.store.PageCounts;
import java.util.List;

/**
 * One tenant's sandboxes and bases, and the memory of the whole platform; for all but the operator, the API
 * gives their own memory instead.
 *
 * @param purged the latest sandboxes to go
 */
public record Status(List<Sandbox> sandboxes, List<Base> bases, List<Purged> purged, long memoryBytes, long capBytes) {
    /**
     * One sandbox.
     *
     * @param warmBytes its private memory before folding
     * @param memoryBytes what it holds now, patches and index included
     */
    public record Sandbox(
            String id,
            String action,
            String node,
            SandboxState state,
            int pid,
            long warmBytes,
            long memoryBytes,
            PageCounts pages) {}

    public record Base(long id, String action, int references, long memoryBytes, PageCounts pages) {}

    public record Purged(String id, String action, String reason) {}
}
