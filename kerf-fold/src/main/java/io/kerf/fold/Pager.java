package io.kerf.fold;

import io.kerf.fold.MissingPages.Run;
import io.kerf.fold.linux.Descriptor;
import io.kerf.fold.linux.GuardedProcess;
import io.kerf.fold.linux.Mapping;
import io.kerf.fold.linux.Proc;
import io.kerf.fold.linux.Userfault;
import io.kerf.fold.store.PageSet;
import io.kerf.fold.store.Scratch;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** A thread that gives a woken process its missing pages, and follows its changes of address map. It fills forked children too. */
@SuppressWarnings("ThreadPriorityCheck") // It yields only while polling, to let the process that it serves run.
final class Pager implements AutoCloseable {
    private static final long LINGER_NANOS = 150_000;

    /** During the request that a wake was for, whose faults are further apart and whose caller is waiting. */
    private static final long WAKING_LINGER_NANOS = 2_000_000;

    private final GuardedProcess process;
    private final Userfault userfault;
    private final WorkingSet workingSet;
    private final Consumer<Throwable> onFailure;
    private final Descriptor closing = Descriptor.flag();
    private final CompletableFuture<Boolean> ended = new CompletableFuture<>();

    /** Fair, so that filling a child does not keep a fold waiting. It guards everything below. */
    private final ReentrantLock lock = new ReentrantLock(true);

    private final Condition progressed = lock.newCondition();
    private final Children children = new Children();
    private final LibraryData libraryData = new LibraryData();
    private final EventOrder order;
    private AddressSpace main;
    private boolean frozen = true;
    private boolean hasFailed;

    /** Starts frozen. {@code onFailure} must kill the process. */
    Pager(
            GuardedProcess process,
            Userfault userfault,
            PageSet set,
            WorkingSet workingSet,
            Consumer<Throwable> onFailure)
            throws IOException {
        this.process = process;
        this.userfault = userfault;
        this.workingSet = workingSet;
        this.onFailure = onFailure;
        order = new EventOrder(process.pid(), userfault);
        main = new AddressSpace(userfault, set, MissingPages.all(set.addresses()));
        Thread.ofPlatform().name("kerf-pager-" + process.pid()).daemon().start(this::run);
    }

    boolean watch(Range range) {
        return userfault.watch(range.start(), range.end());
    }

    /** Notes a part of a library's data that has become anonymous memory. */
    void addLibraryData(Range range) {
        locked(() -> libraryData.add(range));
    }

    /**
     * Holds the account of missing pages still, for a process that is stopped. Faults are still answered, because the
     * kernel touches a few pages for an injected call, and events are taken to be our own doing.
     */
    MissingPages freeze(BooleanSupplier cancelled) throws IOException {
        lock.lock();
        try {
            // Forked children read from the current set, so they must be complete before it is replaced.
            if (!awaitChildren(cancelled)) {
                throw new IOException("a forked child is still receiving its memory");
            }
            frozen = true;
            return main.missing().copy();
        } finally {
            lock.unlock();
        }
    }

    /** Waits until no forked child lacks pages, and returns false if a failure has come first. */
    boolean awaitChildren() {
        return withLock(() -> awaitChildren(() -> false) && !hasFailed);
    }

    boolean watchesChildren() {
        return withLock(children::areAlive);
    }

    void thaw() {
        locked(() -> frozen = false);
    }

    long missingBytes() {
        return withLock(() -> main.missing().bytes(main.set()));
    }

    /** Starts over with every page of a new set missing. */
    void replace(PageSet set) {
        locked(() -> main = new AddressSpace(userfault, set, MissingPages.all(set.addresses())));
    }

    /** Puts pages back while the process is still stopped, and takes those {@code inPlace} as delivered. */
    void prefetch(List<Range> wanted, List<Range> inPlace) throws IOException {
        lock.lock();
        try {
            AddressSpace space = main;
            inPlace.forEach(range -> space.missing().remove(range.start(), range.end()));
            var runs = new ArrayList<Run>();
            for (Range range : wanted) {
                for (Run run : space.missing().within(range.start(), range.end())) {
                    for (Run rest = run;
                            rest.count() > 0;
                            rest = rest.slice(runs.getLast().end(), rest.end())) {
                        runs.add(rest.limit(Scratch.BATCH_PAGES));
                    }
                }
            }
            var filled = new int[runs.size()];
            Scratch.inParallel(runs.size(), (from, to, scratch) -> {
                for (int i = from; i < to; i++) {
                    filled[i] = space.fill(runs.get(i), scratch, true);
                }
            });
            for (int i = 0; i < filled.length; i++) {
                space.missing()
                        .remove(
                                runs.get(i).start(),
                                runs.get(i).limit(filled[i]).end());
            }
        } finally {
            lock.unlock();
        }
    }

    /** Only for an address space that has ended: one that lived on would read zeros. */
    @Override
    public void close() throws IOException {
        closing.raise();
        ended.join();
        userfault.close();
        children.close();
        closing.close();
    }

    /** Waits, with the lock, until no child lacks pages, and returns whether it came to that. */
    private boolean awaitChildren(BooleanSupplier cancelled) {
        while (!areChildrenReady() && !cancelled.getAsBoolean() && !ended.isDone()) {
            progressed.awaitUninterruptibly();
        }
        return areChildrenReady();
    }

    private boolean areChildrenReady() {
        return !children.lackPages() && !order.doubtsFork();
    }

    private void run() {
        try {
            boolean busy = false;

            while ((Descriptor.awaitReadable(watched(), busy ? 0 : -1) & 1) == 0) {
                lock.lock();
                try (Scratch scratch = Scratch.borrow()) {
                    busy = step(scratch);
                    progressed.signalAll();
                } catch (IOException | RuntimeException | Error e) {
                    // Before the lock is free, so that no child is let go meanwhile.
                    hasFailed = true;
                    throw e;
                } finally {
                    lock.unlock();
                }
                if (busy) {
                    Thread.yield();
                } else {
                    linger();
                }
            }
        } catch (IOException | RuntimeException | Error e) {
            onFailure.accept(e);
        } finally {
            ended.complete(true);
            locked(progressed::signalAll);
        }
    }

    /** Only this thread changes the list of children. */
    private List<Descriptor> watched() {
        var watched = new ArrayList<>(List.of(closing, userfault.descriptor()));
        watched.addAll(children.descriptors());
        return watched;
    }

    /** Faults come in bursts, and waking a sleeping core takes longer than serving one. */
    private void linger() throws IOException {
        List<Descriptor> watched = watched();
        long start = System.nanoTime();
        while (System.nanoTime() - start < (workingSet.isRecording() ? WAKING_LINGER_NANOS : LINGER_NANOS)
                && Descriptor.awaitReadable(watched, 0) == 0) {
            Thread.yield();
        }
    }

    /** Does a bounded amount of work, and returns whether more is waiting. */
    private boolean step(Scratch scratch) throws IOException {
        readEvents();
        main.answerFaults(scratch, !frozen);
        if (!frozen) {
            // Moved pages go back at once, since a late event could be mistaken for theirs.
            main.fillAhead(scratch, true);
        }
        children.step(scratch);
        return children.haveWork()
                || order.isInDoubt()
                || main.hasFaults()
                || (!frozen && !main.isGone() && hasMoved());
    }

    private void readEvents() throws IOException {
        for (int i = 0; i < Scratch.BATCH_PAGES; i++) {
            // While it is frozen, each event is our own doing.
            if ((!frozen || order.isInDoubt()) && !order.beforeReading()) {
                return;
            }
            List<Mapping> mapped = List.of();
            if (hasMoved()) {
                if (!userfault.descriptor().awaitReadable(0)) {
                    return;
                }
                mapped = Proc.outline(process.pid());
            }
            switch (userfault.next()) {
                case null -> {
                    return;
                }
                case Userfault.Fault(long address) -> {
                    main.faulted(address);
                    if (!frozen) {
                        workingSet.touched(address);
                    }
                }
                case Userfault.Forked(Userfault child) -> adopt(child);
                case Userfault.Moved move -> {
                    if (lacks(move.from(), move.from() + move.length())) {
                        order.moved();
                    }
                    main.moved(move);
                    libraryData.moved(move);
                }
                case Userfault.Dropped(long start, long end) -> {
                    if (!frozen) {
                        libraryData.refuseDiscarding(start, end);
                        noteRemoval(start, end);
                        main.missing().remove(start, end);
                    }
                }
                case Userfault.Unmapped(long start, long end) -> {
                    noteRemoval(start, end);
                    main.unmapped(new Range(start, end), mapped);
                    libraryData.unmapped(start, end);
                }
            }
        }
    }

    private void noteRemoval(long start, long end) {
        if (!frozen && lacks(start, end)) {
            order.removed();
        }
    }

    private boolean lacks(long start, long end) {
        return !main.missing().within(start, end).isEmpty();
    }

    private void adopt(Userfault child) throws IOException {
        AddressSpace space = main.forked(child);
        children.add(space, libraryData.copy());
        order.forked();
        MissingPages missing = space.missing();
        if (missing.isEmpty()) {
            return;
        }
        // No event announces MADV_WIPEONFORK or MADV_DONTFORK. The forking thread is held while we look.
        List<Mapping> mappings = Proc.mappings(process.pid());
        if (mappings.isEmpty()) {
            throw new IOException("it ended during a fork");
        }
        mappings.stream()
                .filter(Mapping::isKeptFromChildren)
                .forEach(mapping -> missing.remove(mapping.start(), mapping.end()));
    }

    private boolean hasMoved() {
        return main.missing().first(true) != null;
    }

    private <T> T withLock(Supplier<T> question) {
        lock.lock();
        try {
            return question.get();
        } finally {
            lock.unlock();
        }
    }

    private void locked(Runnable action) {
        lock.lock();
        try {
            action.run();
        } finally {
            lock.unlock();
        }
    }
}
