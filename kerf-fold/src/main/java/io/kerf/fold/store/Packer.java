package io.kerf.fold.store;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import io.kerf.delta.page.EncodedPage;
import io.kerf.delta.page.PageEncoding;
import io.kerf.delta.page.PageFingerprints;
import io.kerf.delta.page.Pages;
import io.kerf.delta.page.Relocation;
import io.kerf.fold.store.PageEncoder.Purpose;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Turns the pages of one process into a page set, against the pool's bases or as a new base. */
public final class Packer {
    /** Fewer matches than this do not pay for a link to another function's base. */
    private static final int MATCHES_FOR_LINK = 16;

    /** A link keeps all of a base alive, so it takes matches for this share of the base's pages too. */
    private static final double SHARE_FOR_LINK = 0.25;

    /** A base with one sandbox is made anew once this share of its size is patches or pages no longer needed. */
    private static final double STALE_SHARE = 0.125;

    private final BasePool pool;
    private final Owner owner;
    private final Layout layout;
    private final BooleanSupplier cancelled;

    /** The pages of an earlier set that the process has not touched since: where each is now, and its number there. */
    public record Untouched(PageSet set, long[] addresses, int[] pages) {}

    /** The pages to read. */
    private record Fresh(Addresses addresses, PageSource source) {}

    @FunctionalInterface
    private interface PageTask {
        void run(int index, byte[] page) throws IOException;
    }

    public Packer(BasePool pool, Owner owner, Layout layout, BooleanSupplier cancelled) {
        this.pool = pool;
        this.owner = owner;
        this.layout = layout;
        this.cancelled = cancelled;
    }

    /** Packs all of a process. If its function has no base with room on any node, these pages become one. */
    public PageSet pack(long[] addresses, PageSource source) throws IOException {
        return pack(new Fresh(new Addresses(addresses), source));
    }

    /** Packs the pages at {@code addresses} and carries the untouched ones over as they are. None is in both. */
    public PageSet repack(long[] addresses, PageSource source, Untouched untouched) throws IOException {
        var fresh = new Fresh(new Addresses(addresses), source);
        long[][] fingerprints = fingerprints(fresh);
        Link before = untouched.set.ownLink();
        boolean alone =
                before != null && !before.base().isRemote() && before.base().users() == 1;
        Base own = before == null
                ? pool.acquireOwn(owner)
                : pool.acquire(owner, before.base().id(), true);
        PageSet set;
        try {
            // The link to a remote base exists already and finds pages by address, so the cluster is not asked again.
            PageRegistry.@Nullable Match[] matches = own != null && own.isRemote() && before != null
                    ? new PageRegistry.Match[fingerprints.length]
                    : matches(fingerprints, own);
            set = encode(fresh, matches, own, untouched, Purpose.REFOLD);
        } finally {
            if (own != null) {
                pool.release(own, true);
            }
        }
        boolean stale = own != null && alone && isStale(own, set);
        if (own != null && !stale && set.links().stream().allMatch(Packer::isWelcome)) {
            return set;
        }
        try (set) {
            if (own != null && stale) {
                pool.retire(own);
            }
            Addresses all = set.addresses();
            return pack(new Fresh(all, (at, pages, scratch) -> set.read(all.indexOf(at), pages, scratch, false)));
        }
    }

    private PageSet pack(Fresh fresh) throws IOException {
        long[][] fingerprints = fingerprints(fresh);
        Base own = pool.acquireOwn(owner);
        own = own == null ? borrowOwn() : own;
        if (own != null) {
            try {
                PageRegistry.@Nullable Match[] matches = matches(fingerprints, own);
                // Without the cluster's registry the address maps cannot be lined up, and a new base is smaller.
                if (!own.isRemote() || Arrays.stream(matches).anyMatch(Objects::nonNull)) {
                    PageSet set = encode(fresh, matches, own, null, Purpose.FIRST_FOLD);
                    if (own.standing() != Loan.Standing.LOST && !set.leansOnLostBase()) {
                        return set;
                    }
                    set.close();
                }
            } finally {
                pool.release(own, true);
            }
        }
        return packAsBase(fresh, fingerprints);
    }

    private @Nullable Base borrowOwn() throws IOException {
        for (long id : pool.peers().basesOf(owner, cancelled)) {
            Base base = cancelled.getAsBoolean() ? null : pool.borrow(owner, id, true);
            if (base != null) {
                return base;
            }
        }
        return null;
    }

    /** Only a sandbox whose own base is on another node looks there for more, so a base never depends on another node. */
    private PageRegistry.@Nullable Match[] matches(long[][] fingerprints, @Nullable Base own) {
        return own != null && own.isRemote()
                ? pool.peers().find(owner.tenant(), fingerprints, own.id())
                : pool.registry().find(owner.tenant(), fingerprints, own == null ? -1 : own.id());
    }

    /** A borrowed base that its holder has retired or lost is left at the first chance. */
    private static boolean isWelcome(Link link) {
        return link.base().standing() == Loan.Standing.OFFERED;
    }

    /** Whether its only sandbox would take less as a base of its own. */
    private boolean isStale(Base base, PageSet set) {
        double stillUsed = set.counts().identical() + set.counts().patched();
        double waste = 1 - Math.min(1, stillUsed / Math.max(1, base.pagesWithContent()));
        waste += (double) set.encodedBytes() / base.pages().bytes();
        if (base.servesOthers()) {
            // They would keep it, so the new one may cost as much again.
            return waste > 1;
        }
        return waste > STALE_SHARE || !base.pages().links().stream().allMatch(link -> pool.isRegistered(link.base()));
    }

    private PageSet packAsBase(Fresh fresh, long[][] fingerprints) throws IOException {
        if ((long) fresh.addresses.count() * Pages.SIZE > PageSet.MAX_POSITION) {
            throw new IOException("it has more than 32 GiB of private memory");
        }
        PageSet pages = encode(
                fresh, pool.registry().findStandingAlone(owner.tenant(), fingerprints), null, null, Purpose.BASE);
        Base base = pool.publish(owner, layout, pages, fingerprints);
        try {
            @Nullable Link[] links = new Link[PageSet.MAX_LINKS];
            links[0] = new Link(base, true, Relocation.NONE, Relocation.NONE);
            var set = new PageSet(pool, fresh.addresses, links);
            var same = new EncodedPage(PageEncoding.SAME, new byte[0]);
            var zero = new EncodedPage(PageEncoding.ZERO, new byte[0]);
            for (int page = 0; page < fresh.addresses.count(); page++) {
                set.put(page, pages.isZero(page) ? zero : same, pages.checksum(page), 0, (long) page * Pages.SIZE);
            }
            set.seal();
            return set;
        } finally {
            pool.release(base, true);
        }
    }

    private long[][] fingerprints(Fresh fresh) throws IOException {
        var fingerprints = new long[fresh.addresses.count()][];
        int chunks = pool.settings().chunksPerPage();
        Scratch.inParallel(
                fingerprints.length,
                (from, to, scratch) -> forEachPage(
                        fresh,
                        from,
                        to,
                        scratch,
                        (index, page) -> fingerprints[index] = PageFingerprints.sample(page, chunks)));
        return fingerprints;
    }

    private PageSet encode(
            Fresh fresh,
            PageRegistry.@Nullable Match[] matches,
            @Nullable Base own,
            @Nullable Untouched untouched,
            Purpose purpose)
            throws IOException {
        long ownId = own == null ? -1 : own.id();
        @Nullable Link[] links = untouched == null ? new Link[PageSet.MAX_LINKS] : untouched.set.slots();
        Addresses all = untouched == null ? fresh.addresses : union(fresh.addresses, untouched.addresses);
        if (own != null) {
            addLink(links, own, true, fresh, matches);
        }
        var foreign = new ArrayList<Base>();
        PageSet set;
        try {
            for (Map.Entry<Long, Long> matched : mostMatched(matches, ownId)) {
                acquireIfWorthALink(matched.getKey(), matched.getValue(), own, purpose)
                        .ifPresent(foreign::add);
            }
            foreign.forEach(base -> addLink(links, base, false, fresh, matches));
            set = new PageSet(pool, all, links);
        } finally {
            foreign.forEach(base -> pool.release(base, false));
        }
        try {
            long byAddress = own != null || foreign.isEmpty()
                    ? ownId
                    : foreign.getFirst().id();
            int addressSlot = PageEncoder.slotOf(links, byAddress);
            fetchCandidates(links, addressSlot, fresh, matches);
            Scratch.inParallel(matches.length, (from, to, scratch) -> {
                var encoder = new PageEncoder(set, addressSlot, pool.settings().patchThreshold(), purpose, scratch);
                forEachPage(
                        fresh,
                        from,
                        to,
                        scratch,
                        (index, page) -> encoder.encode(all.indexOf(fresh.addresses.get(index)), page, matches[index]));
                encoder.finishBlock();
            });
            for (int i = 0; untouched != null && i < untouched.pages.length; i++) {
                set.copy(all.indexOf(untouched.addresses[i]), untouched.set, untouched.pages[i]);
            }
            set.seal();
            return set;
        } catch (IOException | RuntimeException e) {
            set.close();
            throw e;
        }
    }

    private Optional<Base> acquireIfWorthALink(long id, long matches, @Nullable Base own, Purpose purpose)
            throws IOException {
        Base base = purpose == Purpose.BASE ? pool.acquireParent(owner, id) : pool.acquire(owner, id, false);
        if (base == null && own != null && own.isRemote()) {
            base = pool.borrow(owner, id, false);
        }
        if (base != null && matches < SHARE_FOR_LINK * base.pagesWithContent()) {
            pool.release(base, false);
            return Optional.empty();
        }
        return Optional.ofNullable(base);
    }

    /** Brings from other nodes, in a few batches, the base pages that the encoder may try. */
    private static void fetchCandidates(
            @Nullable Link[] links, int addressSlot, Fresh fresh, PageRegistry.@Nullable Match[] matches) {
        for (int slot = 0; slot < links.length; slot++) {
            Link link = links[slot];
            if (link == null || !link.base().isRemote() || link.base().standing() == Loan.Standing.LOST) {
                continue;
            }
            for (int page = 0; page < matches.length; page++) {
                PageRegistry.Match match = matches[page];
                if (match != null && match.base() == link.base().id()) {
                    link.base().want(match.position());
                }
                if (slot == addressSlot) {
                    link.base().want(link.positionOf(fresh.addresses.get(page)));
                }
            }
            try {
                link.base().borrowed().orElseThrow().fetch();
            } catch (IOException _) {
                // The loan is lost now. The encoder does without, and the caller sees it in the links.
            }
        }
    }

    /** Other bases that enough pages matched, and how many did, the most useful first. */
    private List<Map.Entry<Long, Long>> mostMatched(PageRegistry.@Nullable Match[] matches, long ownId) {
        Map<Long, Long> matchesByBase = Arrays.stream(matches)
                .filter(Objects::nonNull)
                .filter(match -> match.base() != ownId
                        && match.votes() >= Math.min(2, pool.settings().chunksPerPage()))
                .collect(Collectors.groupingBy(PageRegistry.Match::base, Collectors.counting()));
        return matchesByBase.entrySet().stream()
                .filter(entry -> entry.getValue() >= MATCHES_FOR_LINK)
                .sorted(Map.Entry.<Long, Long>comparingByValue().reversed())
                .limit(PageSet.MAX_LINKS / 4)
                .toList();
    }

    private void addLink(
            @Nullable Link[] links, Base base, boolean own, Fresh fresh, PageRegistry.@Nullable Match[] matches) {
        int free = Arrays.asList(links).indexOf(null);
        if (free >= 0 && PageEncoder.slotOf(links, base.id()) < 0) {
            links[free] = Link.align(
                    base, own, layout, fresh.addresses, matches, pool.settings().cancelPointers());
        }
    }

    private void forEachPage(Fresh fresh, int from, int to, Scratch scratch, PageTask task) throws IOException {
        if (cancelled.getAsBoolean()) {
            throw new IOException("the fold was called off");
        }
        for (int index = from; index < to; ) {
            int count = Math.min(to - index, fresh.addresses.neighboursFrom(index));
            MemorySegment batch = fresh.source.read(fresh.addresses.get(index), count, scratch);
            for (int i = 0; i < count; i++) {
                MemorySegment.copy(batch, JAVA_BYTE, (long) i * Pages.SIZE, scratch.page, 0, Pages.SIZE);
                task.run(index++, scratch.page);
            }
        }
    }

    private static Addresses union(Addresses fresh, long[] others) {
        LongStream addresses = LongStream.range(0, fresh.count()).map(index -> fresh.get((int) index));
        return new Addresses(
                LongStream.concat(addresses, Arrays.stream(others)).sorted().toArray());
    }
}
