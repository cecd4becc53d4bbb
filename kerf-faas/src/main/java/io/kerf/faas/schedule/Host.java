package io.kerf.faas.schedule;

import java.util.LinkedHashSet;
import java.util.Map;
import java.util.SequencedSet;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The scheduler's account of one node. */
public final class Host {
    final String name;
    final long capBytes;
    final SequencedSet<Slot> slots = new LinkedHashSet<>();
    final SequencedSet<Slot> dueToFold = new LinkedHashSet<>();
    Shared shared = Shared.NONE;
    private Set<String> tenantsWithBases = Set.of();

    /** A fold uses every core, and a function's second sandbox should find the base that its first made. */
    @Nullable
    Slot folding;

    /** What its sandboxes hold, as last measured. */
    long heldBytes;

    /** The same, but with busy sandboxes at what is set aside for them. */
    long chargedBytes;

    long busyBytes;
    long leavingBytes;

    /** How far busy sandboxes could grow past what is set aside, within their own limits. */
    long unreservedBytes;

    /** Promised to requests further up the queue, during one pass over it. */
    long claimedBytes;

    long largestBytes;
    int busy;
    int leaving;
    long sharedAt;
    boolean lost;

    /**
     * The memory that belongs to no single sandbox.
     *
     * @param bytes all bases and the registry
     * @param bases how much of that is each function's
     */
    public record Shared(long bytes, Map<Pool.Name, Long> bases) {
        public static final Shared NONE = new Shared(0, Map.of());
    }

    Host(String name, long capBytes) {
        this.name = name;
        this.capBytes = capBytes;
    }

    public String name() {
        return name;
    }

    public long capBytes() {
        return capBytes;
    }

    public long memoryBytes() {
        return heldBytes + shared.bytes();
    }

    public Set<Slot> slots() {
        return Set.copyOf(slots);
    }

    public int slotCount() {
        return slots.size();
    }

    public boolean hasBasesOf(String tenant) {
        return tenantsWithBases.contains(tenant);
    }

    /** Whether the calls under way could take it past its cap, so that it needs close watching. */
    public boolean atRisk() {
        return busy > 0 && unreservedBytes > freeBytes();
    }

    long freeBytes() {
        return capBytes - shared.bytes() - chargedBytes - claimedBytes;
    }

    void share(Shared now, long moment) {
        if (!now.bases().keySet().equals(shared.bases().keySet())) {
            tenantsWithBases =
                    now.bases().keySet().stream().map(Pool.Name::tenant).collect(Collectors.toSet());
        }
        shared = now;
        sharedAt = moment;
    }
}
