package io.kerf.fold.store;

import io.kerf.delta.page.Relocation;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;

/** The holder's side of a {@link Loan}. The base stays in the pool until this is closed. */
public final class LentBase implements AutoCloseable {
    private final BasePool pool;
    private final Base base;
    private final List<PageSet> parts = new ArrayList<>();
    private int users;
    private boolean closed;

    /** Takes over one reference. */
    LentBase(BasePool pool, Base base, boolean toOwnFunction) {
        this.pool = pool;
        this.base = base;
        parts.add(base.pages());
        base.pages().links().forEach(link -> parts.add(link.base().pages()));
        users = toOwnFunction ? 1 : 0;
        base.countBorrowers(users);
    }

    public BaseImage image() {
        var described = new ArrayList<>(List.of(base.pages().describe(0, Relocation.NONE)));
        for (Link link : base.pages().links()) {
            int slot = PageEncoder.slotOf(base.pages().slots(), link.base().id());
            described.add(link.base().pages().describe(slot, link.fromBase()));
        }
        return new BaseImage(base.owner(), base.layout(), base.workingSet(), described);
    }

    public int parts() {
        return parts.size();
    }

    public MemorySegment stored(int part) {
        return parts.get(part).stored().asReadOnly();
    }

    /** As {@link #stored}, for readers that cannot be stopped: once the base is freed, these addresses hold zeros. */
    public MemorySegment expose(int part) {
        parts.get(part).keepAddresses();
        return stored(part);
    }

    public boolean isOffered() {
        return pool.isOffered(base);
    }

    /** Notes how many sandboxes use it on the borrowing node. */
    public synchronized void setUsers(int count) {
        if (!closed) {
            base.countBorrowers(count - users);
            users = count;
        }
    }

    public synchronized int usersElsewhere() {
        return base.users() - users;
    }

    @Override
    public synchronized void close() {
        if (!closed) {
            setUsers(0);
            closed = true;
            pool.release(base, false);
        }
    }
}
