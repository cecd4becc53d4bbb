package io.kerf.fold.store;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import io.kerf.delta.page.Pages;
import io.kerf.fold.linux.MappedMemory;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.BitSet;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * An immutable set of pages that others are patched against. It outlives the process it came from.
 *
 * <p>It is always kept compressed. Once two or more sandboxes share it, the pages that their wakes need are also kept
 * expanded, within an allowance for each sandbox.
 */
final class Base {
    private static final int EXPAND_FROM_RESIDENTS = 2;
    private static final int RESIDENTS_FOR_WHOLE_BASE = 24;

    private final long id;
    private final Owner owner;
    private final Layout layout;
    private final PageSet pages;
    private final @Nullable Borrowed borrowed;
    private final Consumer<Base> onDamage;
    private final BitSet isExpanded = new BitSet();
    private @Nullable MappedMemory expanded;
    private int expandedPages;
    private volatile long[] workingSet = {};

    /** Page sets that refer to it, and those of them that belong to its own function. Changed by the pool alone. */
    private int references;

    private int residents;

    /** The sandboxes of its own function that use it from other nodes. */
    private int borrowers;

    /** Takes over {@code borrowed}, which is null unless this stands for a base on another node. */
    Base(long id, Owner owner, Layout layout, PageSet pages, @Nullable Borrowed borrowed, Consumer<Base> onDamage) {
        this.borrowed = borrowed;
        this.id = id;
        this.owner = owner;
        this.layout = layout;
        this.pages = pages;
        this.onDamage = onDamage;
    }

    long id() {
        return id;
    }

    Owner owner() {
        return owner;
    }

    Layout layout() {
        return layout;
    }

    PageSet pages() {
        return pages;
    }

    Addresses addresses() {
        return pages.addresses();
    }

    boolean isRemote() {
        return pages.isMirror();
    }

    Optional<Borrowed> borrowed() {
        return Optional.ofNullable(borrowed);
    }

    Loan.Standing standing() {
        return borrowed == null ? Loan.Standing.OFFERED : borrowed.loan().standing();
    }

    /** The sandboxes of its own function that use it, on all nodes. */
    synchronized int users() {
        return residents + (borrowed == null ? borrowers : borrowed.loan().usersElsewhere());
    }

    synchronized void countBorrowers(int change) {
        borrowers += change;
    }

    /** Has the next fetch of a borrowed base bring the page's worth at a position. */
    void want(long position) {
        if (isRemote() && holds(position)) {
            pages.want((int) (position / Pages.SIZE));
            pages.want((int) Math.ceilDiv(position, Pages.SIZE));
        }
    }

    void close() {
        pages.close();
        borrowed().ifPresent(Borrowed::close);
    }

    /** The addresses that a request last needed, for sandboxes that have recorded none of their own. */
    long[] workingSet() {
        return workingSet;
    }

    void setWorkingSet(long[] addresses) {
        workingSet = addresses;
    }

    synchronized int references() {
        return references;
    }

    synchronized int residents() {
        return residents;
    }

    synchronized void count(int change, boolean resident) {
        references += change;
        residents += resident ? change : 0;
        if (borrowed != null) {
            borrowed.loan().setUsers(residents);
        }
        if (expanded != null && (residents < EXPAND_FROM_RESIDENTS || expandedPages > allowance())) {
            expanded.close();
            expanded = null;
            isExpanded.clear();
            expandedPages = 0;
        }
    }

    synchronized long bytes() {
        return pages.bytes() + (long) expandedPages * Pages.SIZE + (long) Long.BYTES * workingSet.length;
    }

    /** Whether a page's worth starts at this position, and a page set can name it. */
    boolean holds(long position) {
        return position >= 0 && position <= (addresses().count() - 1L) * Pages.SIZE && position <= PageSet.MAX_POSITION;
    }

    long pagesWithContent() {
        return IntStream.range(0, addresses().count())
                .filter(page -> !pages.isZero(page))
                .count();
    }

    boolean leansOn(Base parent) {
        return pages.links().stream().anyMatch(link -> link.base().equals(parent));
    }

    /** Whether anything but the sandboxes of its own function refers to it. */
    synchronized boolean servesOthers() {
        return references > residents;
    }

    /** Whether the page's worth at a position needs no other base. */
    boolean standsAlone(long position) {
        return pages.standsAlone((int) (position / Pages.SIZE))
                && pages.standsAlone((int) Math.ceilDiv(position, Pages.SIZE));
    }

    /** Reads a page's worth, which may span two of the base's pages. */
    void read(long position, byte[] into, Scratch scratch, boolean waking) throws CorruptPageException {
        int page = (int) (position / Pages.SIZE);
        int offset = (int) (position % Pages.SIZE);
        System.arraycopy(page(page, scratch, waking), offset, into, 0, Pages.SIZE - offset);
        if (offset > 0) {
            System.arraycopy(page(page + 1, scratch, waking), 0, into, Pages.SIZE - offset, offset);
        }
    }

    private byte[] page(int page, Scratch scratch, boolean waking) throws CorruptPageException {
        Scratch.Recent recent = scratch.recent(page, pages.standsAlone(page));
        if (!recent.holds(pages, page)) {
            recent.clear();
            decode(page, recent.content, scratch, waking);
            recent.set(pages, page);
        }
        return recent.content;
    }

    private void decode(int page, byte[] into, Scratch scratch, boolean waking) throws CorruptPageException {
        if (readExpanded(page, into) && Pages.checksum(into) == pages.checksum(page)) {
            return;
        }
        try {
            pages.decode(page, into, scratch, false);
        } catch (CorruptPageException e) {
            onDamage.accept(this);
            throw e;
        }
        if (waking) {
            keepExpanded(page, into);
        }
    }

    private synchronized boolean readExpanded(int page, byte[] into) {
        if (expanded == null || !isExpanded.get(page)) {
            return false;
        }
        MemorySegment.copy(expanded.segment(), JAVA_BYTE, (long) page * Pages.SIZE, into, 0, Pages.SIZE);
        return true;
    }

    private synchronized void keepExpanded(int page, byte[] content) {
        // One sandbox's worth of slack, or every refold would cross the allowance and start over.
        long slack = addresses().count() / RESIDENTS_FOR_WHOLE_BASE;
        if (residents < EXPAND_FROM_RESIDENTS || expandedPages >= allowance() - slack || isExpanded.get(page)) {
            return;
        }
        try {
            if (expanded == null) {
                expanded = new MappedMemory((long) addresses().count() * Pages.SIZE);
            }
        } catch (IOException noMemory) {
            return;
        }
        MemorySegment.copy(content, 0, expanded.segment(), JAVA_BYTE, (long) page * Pages.SIZE, Pages.SIZE);
        isExpanded.set(page);
        expandedPages++;
    }

    private long allowance() {
        return (long) addresses().count() * (residents + 1) / RESIDENTS_FOR_WHOLE_BASE;
    }
}
