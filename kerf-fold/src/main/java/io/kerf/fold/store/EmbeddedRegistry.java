package io.kerf.fold.store;

import io.kerf.delta.page.PageFingerprints;
import io.kerf.delta.page.Pages;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A registry in this process: for each tenant one sorted array, replaced whole when a base comes or goes.
 *
 * <p>An entry is 8 bytes: 26 bits of hash, 10 for the base's rank by age, and 28 for the chunk's position in steps
 * of 16 bytes. So it indexes the first 4 GiB of each of a tenant's first 1,024 bases.
 */
public final class EmbeddedRegistry implements PageRegistry {
    private static final int STEP_BITS = 28;
    private static final int BASE_BITS = 10;
    private static final int LOCATION_BITS = STEP_BITS + BASE_BITS;
    private static final long LOCATION_MASK = (1L << LOCATION_BITS) - 1;
    private static final int STEPS_PER_PAGE = Pages.SIZE / PageFingerprints.STEP;
    private static final Index EMPTY = new Index(List.of(), new long[0]);

    private final Map<String, Index> tenants = new ConcurrentHashMap<>();

    private record Index(List<Member> bases, long[] entries) {
        int rankOf(long base) {
            return bases.stream().map(Member::id).toList().indexOf(base);
        }
    }

    /** A base, and those of its pages that need another base. */
    private record Member(long id, int pages, BitSet patched, boolean forBasesOnly) {
        boolean standsAlone(long position) {
            return !patched.get((int) (position / Pages.SIZE))
                    && !patched.get((int) Math.ceilDiv(position, Pages.SIZE));
        }
    }

    @Override
    public void add(String tenant, long base, long[][] fingerprints) {
        add(tenant, base, fingerprints, new BitSet());
    }

    synchronized void add(String tenant, long base, long[][] fingerprints, BitSet patched) {
        Index old = tenants.getOrDefault(tenant, EMPTY);
        int rank = old.bases.size();
        if (rank == 1 << BASE_BITS || old.rankOf(base) >= 0) {
            return;
        }
        int count = old.entries.length;
        int added = Arrays.stream(fingerprints).mapToInt(each -> each.length).sum();
        long[] entries = Arrays.copyOf(old.entries, count + added);
        for (int page = 0; page < Math.min(fingerprints.length, (1 << STEP_BITS) / STEPS_PER_PAGE); page++) {
            for (long fingerprint : fingerprints[page]) {
                entries[count++] = key(fingerprint)
                        | (long) rank << STEP_BITS
                        | ((long) page * STEPS_PER_PAGE + step(fingerprint));
            }
        }
        Arrays.sort(entries, 0, count);
        // A chunk that one base holds in several places does not say where a page belongs.
        int kept = 0;
        for (int first = 0; first < count; ) {
            int end = first + 1;
            while (end < count && entries[end] >> STEP_BITS == entries[first] >> STEP_BITS) {
                end++;
            }
            if (end == first + 1) {
                entries[kept++] = entries[first];
            }
            first = end;
        }
        var bases = new ArrayList<>(old.bases);
        bases.add(new Member(base, fingerprints.length, patched, false));
        tenants.put(tenant, new Index(bases, Arrays.copyOf(entries, kept)));
    }

    /** Leaves a base to {@link #findStandingAlone}. */
    synchronized void keepForBasesOnly(String tenant, long base) {
        tenants.computeIfPresent(
                tenant,
                (_, old) -> new Index(
                        old.bases.stream()
                                .map(each -> each.id == base ? new Member(base, each.pages, each.patched, true) : each)
                                .toList(),
                        old.entries));
    }

    @Override
    public synchronized void remove(String tenant, long base) {
        Index old = tenants.getOrDefault(tenant, EMPTY);
        int gone = old.rankOf(base);
        if (gone < 0) {
            return;
        }
        List<Member> bases = old.bases.stream().filter(each -> each.id != base).toList();
        long[] entries = Arrays.stream(old.entries)
                .filter(entry -> rank(entry) != gone)
                .map(entry -> rank(entry) > gone ? entry - (1L << STEP_BITS) : entry)
                .toArray();
        tenants.compute(tenant, (_, _) -> bases.isEmpty() ? null : new Index(bases, entries));
    }

    @Override
    public @Nullable Match[] find(String tenant, long[][] fingerprints, long preferredBase) {
        return find(tenant, fingerprints, preferredBase, false);
    }

    /** The best match for each page among the base pages that need no other base. */
    @Nullable
    Match[] findStandingAlone(String tenant, long[][] fingerprints) {
        return find(tenant, fingerprints, -1, true);
    }

    private @Nullable Match[] find(String tenant, long[][] fingerprints, long preferredBase, boolean alone) {
        Index index = tenants.getOrDefault(tenant, EMPTY);
        @Nullable Match[] matches = new Match[fingerprints.length];
        IntStream.range(0, fingerprints.length)
                .parallel()
                .forEach(page -> matches[page] =
                        elect(index, locations(index.entries, fingerprints[page]), preferredBase, alone));
        return matches;
    }

    @Override
    public Map<Long, String> bases() {
        var bases = new HashMap<Long, String>();
        tenants.forEach((tenant, index) -> index.bases.forEach(base -> bases.put(base.id, tenant)));
        return bases;
    }

    long bytes() {
        return tenants.values().stream()
                .mapToLong(index -> (long) Long.BYTES * index.entries.length
                        + index.bases.stream()
                                .mapToLong(base -> Long.BYTES + base.patched.size() / Byte.SIZE)
                                .sum())
                .sum();
    }

    /** Where the page would start by each of its fingerprints; sorted, so that repeats are votes. */
    private static long[] locations(long[] entries, long[] fingerprints) {
        var found = new long[fingerprints.length];
        int count = 0;
        for (long fingerprint : fingerprints) {
            long key = key(fingerprint);
            int at = Arrays.binarySearch(entries, key);
            for (at = at < 0 ? -at - 1 : at; at < entries.length && (entries[at] & ~LOCATION_MASK) == key; at++) {
                if (count == found.length) {
                    found = Arrays.copyOf(found, 2 * count);
                }
                if ((entries[at] & ((1 << STEP_BITS) - 1)) >= step(fingerprint)) {
                    found[count++] = (entries[at] & LOCATION_MASK) - step(fingerprint);
                }
            }
        }
        Arrays.sort(found, 0, count);
        return Arrays.copyOf(found, count);
    }

    private static @Nullable Match elect(Index index, long[] locations, long preferredBase, boolean alone) {
        Match best = null;
        int bestScore = 0;
        int bestPages = 0;
        int votes = 0;
        for (int i = 0; i < locations.length; i++) {
            votes = i > 0 && locations[i] == locations[i - 1] ? votes + 1 : 1;
            Member base = index.bases.get(rank(locations[i]));
            long position = (locations[i] & ((1 << STEP_BITS) - 1)) * PageFingerprints.STEP;
            int score = 2 * votes + (base.id == preferredBase ? 1 : 0);
            // Among equals the smaller base wins, since a link keeps all of a base alive.
            boolean better = score > bestScore || (score == bestScore && base.pages < bestPages);
            if (better && (alone ? base.standsAlone(position) : !base.forBasesOnly)) {
                bestScore = score;
                bestPages = base.pages;
                best = new Match(base.id, position, votes);
            }
        }
        return best;
    }

    private static long key(long fingerprint) {
        return (long) PageFingerprints.hash(fingerprint) << LOCATION_BITS;
    }

    private static int step(long fingerprint) {
        return PageFingerprints.offset(fingerprint) / PageFingerprints.STEP;
    }

    private static int rank(long entry) {
        return (int) (entry >>> STEP_BITS) & ((1 << BASE_BITS) - 1);
    }
}
