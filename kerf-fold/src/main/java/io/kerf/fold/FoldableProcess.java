package io.kerf.fold;

import io.kerf.delta.page.Pages;
import io.kerf.fold.linux.Escort;
import io.kerf.fold.linux.GuardedProcess;
import io.kerf.fold.linux.Injector;
import io.kerf.fold.linux.Mapping;
import io.kerf.fold.linux.Proc;
import io.kerf.fold.linux.ProcessMemory;
import io.kerf.fold.linux.StoppedProcess;
import io.kerf.fold.linux.Userfault;
import io.kerf.fold.store.BasePool;
import io.kerf.fold.store.KeptPages;
import io.kerf.fold.store.Layout;
import io.kerf.fold.store.Owner;
import io.kerf.fold.store.Packer;
import io.kerf.fold.store.PageCounts;
import io.kerf.fold.store.PageSet;
import io.kerf.fold.store.PageSource;
import io.kerf.fold.store.Scratch;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A process whose private memory can be folded away while it is idle, and brought back.
 *
 * <p>It never runs on wrong memory. A failure before any page is released leaves it running as it was; a failure after
 * that kills it, and {@link #failure} says why. All methods are safe from any thread.
 */
public final class FoldableProcess implements AutoCloseable {
    private final GuardedProcess process;
    private final BasePool pool;
    private final Owner owner;
    private final Waking waking;
    private final AtomicReference<@Nullable String> failure = new AtomicReference<>();

    private @Nullable ProcessMemory memory;
    private @Nullable Tracer tracer;
    private List<Survey.WriteBack> writeBacks = List.of();
    private boolean isFolded;
    private volatile @Nullable Pager pager;
    private volatile @Nullable PageSet set;
    private volatile WorkingSet workingSet = new WorkingSet();
    private volatile long warmBytes;
    private volatile boolean closed;

    /** How pages come back. */
    public enum Waking {
        /** The working set first and the rest on demand, where userfaultfd is permitted; otherwise as below. */
        ON_DEMAND,
        /** Everything, before the process runs. */
        ALL_FIRST
    }

    /** Takes ownership of the process. */
    public FoldableProcess(GuardedProcess process, BasePool pool, Owner owner, Waking waking) {
        this.process = process;
        this.pool = pool;
        this.owner = owner;
        this.waking = waking;
    }

    /**
     * Stops the process and takes its memory.
     *
     * @param cancelled asked often; lets a request call the fold off up to the moment when pages are released
     * @return whether the process is folded, which it is not if the fold was called off
     */
    public synchronized boolean fold(BooleanSupplier cancelled) throws IOException {
        if (isFolded) {
            return true;
        }
        BooleanSupplier calledOff = () -> closed || cancelled.getAsBoolean();
        if (tracer == null) {
            tracer = new Tracer(process, new Escort(process, this::awaitChildren), this::kill);
        }
        try {
            tracer.stopFor(stopped -> foldStopped(stopped, calledOff), calledOff);
            isFolded = true;
            return true;
        } catch (IOException e) {
            if (calledOff.getAsBoolean() && process.isAlive()) {
                return false;
            }
            throw e;
        } finally {
            if (!isFolded) {
                resume();
            }
        }
    }

    /** Lets a folded process run again, and does nothing to one that is awake. If this fails, the process is dead. */
    public synchronized void wake() throws IOException {
        if (!isFolded) {
            return;
        }
        PageSet stored = Objects.requireNonNull(set);
        try {
            if (!process.isAlive()) {
                throw new IOException("the process ended while it was folded");
            }
            // All of it, so that a node which fails later cannot harm a request that has begun.
            stored.fetch();
            for (Survey.WriteBack range : writeBacks) {
                writeBack(range, stored);
            }
            if (pager == null) {
                replaceSet(null);
            } else {
                pager.prefetch(
                        Range.covering(workingSet.beginWake(stored)),
                        writeBacks.stream().map(Survey.WriteBack::range).toList());
            }
        } catch (IOException | RuntimeException | Error e) {
            kill(e);
            throw e;
        } finally {
            isFolded = false;
            resume();
        }
    }

    /** Marks the end of the request that a wake was for. Pages touched later do not join the working set. */
    public synchronized void requestServed() {
        PageSet stored = set;
        if (stored != null && !isFolded) {
            workingSet.endRecording(stored);
        }
    }

    /** Whether the woken process has more private memory than this, counting the pages that it has not asked back. */
    public synchronized boolean exceeds(long bytes) {
        long room = bytes - Proc.privateBytes(process.pid());
        PageSet stored = set;
        if (pager == null || stored == null || memory == null || memory.isGone()) {
            return room < 0;
        }
        return room < (long) stored.counts().total() * Pages.SIZE && room < pager.missingBytes();
    }

    /** Whether a wake would need a base on another node that is known to be gone. */
    public boolean leansOnLostBase() {
        PageSet stored = set;
        return stored != null && stored.leansOnLostBase();
    }

    /** Why the process had to be killed, if it was. */
    public Optional<String> failure() {
        return Optional.ofNullable(failure.get());
    }

    /** Does not wait for a fold in progress. */
    public MemoryReport report() {
        long resident = closed ? 0 : Proc.privateBytes(process.pid());
        PageSet stored = set;
        return stored == null
                ? new MemoryReport(resident, resident, 0, PageCounts.NONE, 0, false)
                : new MemoryReport(
                        Math.max(warmBytes, resident),
                        resident,
                        stored.bytes() + workingSet.bytes(),
                        stored.counts(),
                        workingSet.faults(),
                        stored.madeBase());
    }

    /** Kills the process and frees its pages. */
    @Override
    public void close() throws IOException {
        closed = true;
        process.kill();
        synchronized (this) {
            if (tracer != null) {
                tracer.close();
                tracer = null;
            }
            isFolded = false;
            process.close();
            forgetAddressSpace();
        }
    }

    @Nullable
    PageSet pages() {
        return set;
    }

    private void foldStopped(StoppedProcess stopped, BooleanSupplier cancelled) throws IOException {
        MissingPages missing = pager == null ? null : pager.freeze(cancelled);
        if (memory != null && memory.isGone()) {
            if (pager != null && pager.watchesChildren()) {
                throw new IOException("a child of its earlier program is still running");
            }
            forgetAddressSpace();
            missing = null;
        }
        ProcessMemory space = memory == null ? new ProcessMemory(process.pid()) : memory;
        memory = space;
        List<Mapping> mappings = Proc.mappings(process.pid());
        Proc.requireQuietMemory(process.pid(), mappings);
        stopped.requireNoRobustMutexHeld(space);
        if (!Injector.canBorrow(process, space)) {
            throw new IOException("its main thread is in a restartable sequence");
        }
        var survey = new Survey(mappings, space, pager);
        long[] present = survey.pages();
        PageSource source = (address, pages, scratch) -> {
            MemorySegment batch = scratch.batch(pages);
            space.read(address, batch);
            return batch;
        };
        var packer = new Packer(pool, owner, Layout.of(mappings), cancelled);
        PageSet before = set;
        PageSet whole = before == null || missing == null
                ? packer.pack(present, source)
                : packer.repack(present, source, missing.untouched(before, present));
        warmBytes = Proc.privateBytes(process.pid()) + (long) (whole.counts().total() - present.length) * Pages.SIZE;
        try {
            replaceSet(whole);
            workingSet.folded(whole);
            long[] keep = KeptPages.choose(pool, whole, survey.keepable(workingSet.addresses()), workingSet.bytes());
            if (keep.length > 0) {
                replaceSet(whole.without(keep));
            }
            PageSet packed = Objects.requireNonNull(set);
            try (Injector injector = stopped.borrowThread(space, mappings)) {
                if (pager == null && waking == Waking.ON_DEMAND) {
                    startPager(injector.createUserfault(), packed);
                }
                writeBacks = survey.release(injector, pager, keep);
            }
            if (pager != null) {
                stopped.putUnderEscort();
            }
            packed.rest();
        } catch (IOException | RuntimeException | Error e) {
            kill(e);
            throw e;
        }
    }

    private void startPager(@Nullable Userfault userfault, PageSet pages) throws IOException {
        if (userfault != null) {
            pager = new Pager(process, userfault, pages, workingSet, this::kill);
            process.keepOpen(userfault);
        }
    }

    private void replaceSet(@Nullable PageSet next) {
        PageSet before = set;
        set = next;
        if (pager != null && next != null) {
            pager.replace(next);
        }
        if (before != null) {
            before.close();
        }
    }

    private void writeBack(Survey.WriteBack target, PageSet stored) throws IOException {
        ProcessMemory space = Objects.requireNonNull(memory);
        int first = stored.addresses().indexOf(target.range().start());
        Scratch.inParallel((int) (target.range().length() / Pages.SIZE), (from, to, scratch) -> {
            MemorySegment batch = stored.read(first + from, to - from, scratch, false);
            for (int i = from; i < to; i++) {
                // Anonymous memory reads as zeros by itself, and then takes no room.
                if (!target.anonymous() || !stored.isZero(first + i)) {
                    long address = target.range().start() + (long) i * Pages.SIZE;
                    space.write(address, batch.asSlice((long) (i - from) * Pages.SIZE, Pages.SIZE));
                }
            }
        });
    }

    private void resume() {
        if (pager != null) {
            pager.thaw();
        }
        if (tracer != null && !tracer.resume()) {
            tracer.close();
            tracer = null;
        }
    }

    private boolean awaitChildren() {
        Pager serving = pager;
        return serving == null || serving.awaitChildren();
    }

    private void forgetAddressSpace() throws IOException {
        if (pager != null) {
            pager.close();
            pager = null;
        }
        if (memory != null) {
            memory.close();
            memory = null;
        }
        replaceSet(null);
        workingSet = new WorkingSet();
    }

    private void kill(Throwable cause) {
        failure.compareAndSet(null, cause instanceof IOException ? cause.getMessage() : cause.toString());
        process.kill();
    }
}
