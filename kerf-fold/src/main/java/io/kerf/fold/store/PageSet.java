package io.kerf.fold.store;

import static io.kerf.fold.store.PageTable.ROW_BYTES;
import static io.kerf.fold.store.PageTable.encoding;
import static io.kerf.fold.store.PageTable.length;
import static io.kerf.fold.store.PageTable.offset;
import static io.kerf.fold.store.PageTable.slot;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import io.kerf.delta.page.EncodedPage;
import io.kerf.delta.page.PageCodec;
import io.kerf.delta.page.PageEncoding;
import io.kerf.delta.page.PageFingerprints;
import io.kerf.delta.page.Pages;
import io.kerf.delta.page.Relocation;
import io.kerf.fold.linux.MappedMemory;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.zip.DataFormatException;
import org.jspecify.annotations.Nullable;

/**
 * The encoded pages of one process or base, after their {@link PageTable}, outside the heap. Filled once, by any number
 * of threads, then immutable.
 */
public final class PageSet implements AutoCloseable {
    static final int MAX_LINKS = 16;
    static final long MAX_POSITION = (long) Integer.MAX_VALUE * PageFingerprints.STEP;

    private final BasePool pool;
    private final Addresses addresses;
    private final @Nullable Link[] links;
    private final MappedMemory memory;
    private final MemorySegment data;
    private final PageTable table;
    private final AtomicLong used;
    private final AtomicBoolean pinned = new AtomicBoolean(true);

    /** Where the encoded pages are, if this stands for a set on another node. */
    private Borrowed.@Nullable Part remote;

    private PageCounts counts = PageCounts.NONE;

    /** Takes its own reference to each linked base. */
    PageSet(BasePool pool, Addresses addresses, @Nullable Link[] links) throws IOException {
        this.pool = pool;
        this.addresses = addresses;
        this.links = links.clone();
        memory = new MappedMemory((long) addresses.count() * (ROW_BYTES + Pages.SIZE + PageCodec.BLOCK_OVERHEAD));
        data = memory.segment();
        table = new PageTable(data);
        used = new AtomicLong((long) addresses.count() * ROW_BYTES);
        links().forEach(pool::retain);
        borrowed().forEach(Borrowed::pin);
    }

    /** A set that has only the table of one on another node. */
    static PageSet mirror(BasePool pool, BaseImage.Part part, @Nullable Link[] links, Borrowed.Part bytes)
            throws IOException {
        if (part.table().length != (long) part.addresses().length * ROW_BYTES) {
            throw new IOException("the table of a borrowed base does not fit its pages");
        }
        var set = new PageSet(pool, new Addresses(part.addresses()), links);
        MemorySegment.copy(part.table(), 0, set.data, JAVA_BYTE, 0, part.table().length);
        set.remote = bytes;
        return set;
    }

    /** Brings all that the set needs of bases on other nodes, and keeps it here until {@link #rest}. */
    public void fetch() throws IOException {
        List<Borrowed> borrowed = borrowed();
        if (!pinned.getAndSet(true)) {
            borrowed.forEach(Borrowed::pin);
        }
        for (int page = 0; !borrowed.isEmpty() && page < addresses.count(); page++) {
            want(page);
        }
        for (Borrowed each : borrowed) {
            each.fetch();
        }
    }

    /** Lets this node drop its copies of bases on other nodes. A new set keeps them. */
    public void rest() {
        if (pinned.getAndSet(false)) {
            borrowed().forEach(Borrowed::unpin);
        }
    }

    /** Whether it is patched against a base on another node that is known to be gone. */
    public boolean leansOnLostBase() {
        return links().stream().anyMatch(link -> link.base().standing() == Loan.Standing.LOST);
    }

    public Addresses addresses() {
        return addresses;
    }

    public PageCounts counts() {
        return counts;
    }

    /** The memory that the set takes, with its index and without its bases. */
    public long bytes() {
        long relocations = links().stream()
                .mapToLong(link -> link.fromBase().bytes() + link.toBase().bytes())
                .sum();
        return Math.ceilDiv(used.get(), Pages.SIZE) * Pages.SIZE
                + addresses.bytes()
                + relocations
                + (remote == null ? 0 : remote.bytes());
    }

    /** Whether the base of its function was made from this process. */
    public boolean madeBase() {
        Link own = ownLink();
        return own != null && own.toBase().equals(Relocation.NONE);
    }

    public int checksum(int page) {
        return table.checksum(page);
    }

    public boolean isZero(int page) {
        return table.isZero(page);
    }

    /**
     * Decodes and checks consecutive pages into the scratch's batch.
     *
     * @param waking whether these are pages that every wake is likely to need
     */
    public MemorySegment read(int first, int count, Scratch scratch, boolean waking) throws CorruptPageException {
        MemorySegment batch = scratch.batch(count);
        for (int i = 0; i < count; i++) {
            decode(first + i, scratch.decoded, scratch, waking);
            MemorySegment.copy(scratch.decoded, 0, batch, JAVA_BYTE, (long) i * Pages.SIZE, Pages.SIZE);
        }
        return batch;
    }

    /** A copy that lacks the pages at these ascending addresses, all of which the set must have. */
    public PageSet without(long[] leftOut) throws IOException {
        var remaining = new long[addresses.count() - leftOut.length];
        var pages = new int[remaining.length];
        int skipped = 0;
        for (int page = 0; page < addresses.count(); page++) {
            long address = addresses.get(page);
            if (skipped < leftOut.length && leftOut[skipped] == address) {
                skipped++;
            } else {
                remaining[page - skipped] = address;
                pages[page - skipped] = page;
            }
        }
        var smaller = new PageSet(pool, new Addresses(remaining), links);
        for (int i = 0; i < pages.length; i++) {
            smaller.copy(i, this, pages[i]);
        }
        smaller.seal();
        return smaller;
    }

    /** The working set that another sandbox of the function recorded, as addresses of this one. */
    public long[] inheritedWorkingSet() {
        Link own = ownLink();
        return own == null
                ? new long[0]
                : Arrays.stream(own.base().workingSet())
                        .map(address -> (own.fromBase().apply(address) + Pages.SIZE / 2) & -Pages.SIZE)
                        .toArray();
    }

    public void bequeathWorkingSet(long[] workingSet) {
        Link own = ownLink();
        if (own != null) {
            own.base()
                    .setWorkingSet(
                            Arrays.stream(workingSet).map(own.toBase()::apply).toArray());
        }
    }

    @Override
    public void close() {
        rest();
        memory.close();
        links().forEach(link -> pool.release(link.base(), link.own()));
    }

    void decode(int page, byte[] into, Scratch scratch, boolean waking) throws CorruptPageException {
        long entry = table.entry(page);
        try {
            PageEncoding encoding = encoding(entry);
            if (encoding.needsReference()) {
                Link link = links[slot(entry)];
                if (link == null || !link.base().holds(table.position(page))) {
                    throw new DataFormatException("no such base");
                }
                link.read(table.position(page), into, scratch, waking);
            }
            if (encoding == PageEncoding.ZSTD_BLOCK) {
                System.arraycopy(block(entry, scratch), (int) table.position(page), into, 0, Pages.SIZE);
            } else {
                scratch.codec.decode(encoding, encoded(entry, scratch), length(entry), into);
            }
        } catch (DataFormatException | IndexOutOfBoundsException e) {
            throw new CorruptPageException(addresses.get(page));
        }
        if (Pages.checksum(into) != checksum(page)) {
            throw new CorruptPageException(addresses.get(page));
        }
    }

    void put(int page, EncodedPage encoded, int checksum, int slot, long position) {
        table.set(page, append(encoded, slot), checksum, position);
    }

    /** Stores pages that were compressed together. Only bases have blocks: a block cannot be {@link #copy copied}. */
    void putBlock(EncodedPage block, int[] pages, int[] checksums, int count) {
        long entry = append(block, 0);
        for (int i = 0; i < count; i++) {
            table.set(pages[i], entry, checksums[i], (long) i * Pages.SIZE);
        }
    }

    /** Takes over a page as it is encoded in a set whose links are in the same slots. */
    void copy(int page, PageSet from, int fromPage) {
        long entry = from.table.entry(fromPage);
        long offset = used.getAndAdd(length(entry));
        MemorySegment.copy(from.data, offset(entry), data, offset, length(entry));
        table.set(page, PageTable.movedTo(offset, entry), from.checksum(fromPage), from.table.position(fromPage));
    }

    /** Ends the filling, and lets go of the bases that no page needed. */
    void seal() {
        var needed = new boolean[links.length];
        for (int page = 0; page < addresses.count(); page++) {
            long entry = table.entry(page);
            needed[slot(entry)] |= encoding(entry).needsReference();
        }
        counts = table.countKinds(addresses.count());
        keepLinks(needed);
    }

    /** Lets go of all bases, after which only the pages that stand alone can be read. */
    void dropLinks() {
        keepLinks(new boolean[links.length]);
    }

    private void keepLinks(boolean[] needed) {
        for (int slot = 0; slot < links.length; slot++) {
            Link link = links[slot];
            if (link != null && !needed[slot]) {
                links[slot] = null;
                link.base().borrowed().ifPresent(Borrowed::unpin);
                pool.release(link.base(), link.own());
            }
        }
    }

    /** Has the next fetch bring all that it takes to decode a page. */
    void want(int page) {
        long entry = table.entry(page);
        if (remote != null) {
            remote.want(offset(entry), length(entry));
        }
        Link link = standsAlone(page) || slot(entry) >= links.length ? null : links[slot(entry)];
        if (link != null) {
            link.base().want(table.position(page));
        }
    }

    boolean isMirror() {
        return remote != null;
    }

    BaseImage.Part describe(int slot, Relocation relocation) {
        long[] all = LongStream.range(0, addresses.count())
                .map(page -> addresses.get((int) page))
                .toArray();
        byte[] rows = data.asSlice(0, (long) all.length * ROW_BYTES).toArray(JAVA_BYTE);
        return new BaseImage.Part(slot, relocation.entries(), all, rows, used.get());
    }

    void keepAddresses() {
        memory.keepAddresses();
    }

    boolean standsAlone(int page) {
        return table.standsAlone(page);
    }

    BitSet patchedPages() {
        var patched = new BitSet();
        IntStream.range(0, addresses.count()).filter(page -> !standsAlone(page)).forEach(patched::set);
        return patched;
    }

    @Nullable
    Link[] slots() {
        return links.clone();
    }

    List<Link> links() {
        return Arrays.stream(links).filter(Objects::nonNull).toList();
    }

    @Nullable
    Link ownLink() {
        return links().stream().filter(Link::own).reduce((_, last) -> last).orElse(null);
    }

    /** The table and the encoded pages. */
    MemorySegment stored() {
        return data.asSlice(0, used.get());
    }

    int encodedLength(int page) {
        return length(table.entry(page));
    }

    long encodedBytes() {
        return used.get() - (long) addresses.count() * ROW_BYTES;
    }

    private long append(EncodedPage encoded, int slot) {
        long offset = used.getAndAdd(encoded.size());
        MemorySegment.copy(encoded.bytes(), 0, data, JAVA_BYTE, offset, encoded.size());
        return PageTable.entryOf(offset, encoded.size(), slot, encoded.encoding());
    }

    private List<Borrowed> borrowed() {
        return links().stream().flatMap(link -> link.base().borrowed().stream()).toList();
    }

    private byte[] encoded(long entry, Scratch scratch) throws CorruptPageException {
        if (remote == null) {
            MemorySegment.copy(data, JAVA_BYTE, offset(entry), scratch.encoded, 0, length(entry));
            return scratch.encoded;
        }
        try {
            remote.copy(offset(entry), length(entry), scratch.encoded);
            return scratch.encoded;
        } catch (IOException e) {
            throw new CorruptPageException(e);
        }
    }

    private byte[] block(long entry, Scratch scratch) throws DataFormatException, CorruptPageException {
        Scratch.Recent block = scratch.block(this, entry);
        if (!block.holds(this, entry)) {
            block.clear();
            scratch.codec.decodeBlock(encoded(entry, scratch), length(entry), block.content);
            block.set(this, entry);
        }
        return block.content;
    }
}
