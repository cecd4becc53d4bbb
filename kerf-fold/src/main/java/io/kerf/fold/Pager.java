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
import java.util.stream.Stream;

/** A thread that gives a woken process its missing pages, and follows its forks and changes of address map. */
@SuppressWarnings("ThreadPriorityCheck") // It yields only while polling, to let the process that it serves run.
final class Pager implements AutoCloseable {
    private static final long LINGER_NANOS = 150_000;

    private final GuardedProcess process;
    private final Userfault userfault;
    private final WorkingSet workingSet;
    private final Consumer<Throwable> onFailure;
    private final Descriptor closing = Descriptor.flag();
    private final CompletableFuture<Boolean> ended = new CompletableFuture<>();

    /** Fair, so that filling a child does not keep a fold waiting. It guards everything below. */
    private final ReentrantLock lock = new ReentrantLock(true);

    private final Condition progressed = lock.newCondition();
    private final List<AddressSpace> children = new ArrayList<>();
    private final List<Range> libraryData = new ArrayList<>();
    private AddressSpace main;
    private boolean frozen = true;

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

    void thaw() {
        locked(() -> frozen = false);
    }

    long missingBytes() {
        lock.lock();
        try {
            return main.missing().bytes(main.set());
        } finally {
            lock.unlock();
        }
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
        // A child that has escaped the kill must not be left with holes.
        locked(() -> awaitChildren(() -> false));
        closing.raise();
        ended.join();
        spaces().forEach(space -> space.userfault().close());
        closing.close();
    }

    /** Waits, with the lock, until no child lacks pages, and returns whether it came to that. */
    private boolean awaitChildren(BooleanSupplier cancelled) {
        while (!children.isEmpty() && !cancelled.getAsBoolean() && !ended.isDone()) {
            progressed.awaitUninterruptibly();
        }
        return children.isEmpty();
    }

    private void run() {
        try {
            List<Descriptor> watched = List.of(closing, userfault.descriptor());
            boolean busy = false;

            while ((Descriptor.awaitReadable(watched, busy ? 0 : -1) & 1) == 0) {
                lock.lock();
                try (Scratch scratch = Scratch.borrow()) {
                    busy = step(scratch);
                    progressed.signalAll();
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

    /** Faults come in bursts, and waking a sleeping core takes longer than serving one. */
    private void linger() throws IOException {
        long start = System.nanoTime();
        while (System.nanoTime() - start < LINGER_NANOS
                && !userfault.descriptor().awaitReadable(0)) {
            Thread.yield();
        }
    }

    /** Does a bounded amount of work, and returns whether more is waiting. Children count as waiting work. */
    private boolean step(Scratch scratch) throws IOException {
        for (AddressSpace space : spaces()) {
            readEvents(space);
            boolean isMain = space.equals(main);
            space.answerFaults(scratch, !(isMain && frozen));
            if (!(isMain && frozen)) {
                // Moved pages go back at once, since a late event could be mistaken for theirs.
                space.fillAhead(scratch, isMain);
            }
        }
        List<AddressSpace> complete = children.stream()
                .filter(child -> child.isGone() || child.missing().isEmpty())
                .toList();
        if (children.removeAll(complete)) {
            guard();
            complete.forEach(child -> child.userfault().close());
        }
        return !children.isEmpty() || main.hasFaults() || (!frozen && !main.isGone() && hasMoved(main));
    }

    private void readEvents(AddressSpace space) throws IOException {
        boolean isMain = space.equals(main);
        for (int i = 0; i < Scratch.BATCH_PAGES; i++) {
            List<Mapping> mapped = List.of();
            if (isMain && hasMoved(space)) {
                if (!userfault.descriptor().awaitReadable(0)) {
                    return;
                }
                mapped = Proc.outline(process.pid());
            }
            switch (space.userfault().next()) {
                case null -> {
                    return;
                }
                case Userfault.Fault(long address) -> {
                    space.faulted(address);
                    if (isMain && !frozen) {
                        workingSet.touched(address);
                    }
                }
                case Userfault.Forked(Userfault child) -> adopt(child, space);
                case Userfault.Moved move -> {
                    if (space.moved(move) && !isMain && Proc.hasThreadedDescendant(process.pid())) {
                        space.distrustOrder();
                    }
                }
                case Userfault.Dropped(long start, long end) -> {
                    if (!(isMain && frozen)) {
                        drop(space, start, end);
                    }
                }
                case Userfault.Unmapped(long start, long end) -> {
                    space.unmapped(new Range(start, end), mapped);
                    libraryData.removeIf(range -> isMain && start <= range.start() && range.end() <= end);
                }
            }
        }
    }

    private void drop(AddressSpace space, long start, long end) throws IOException {
        if (libraryData.stream().anyMatch(range -> range.overlaps(start, end))) {
            // It would expect the file's bytes there, and get zeros.
            throw new IOException("it discarded part of a library's data, which cannot be restored after a fold");
        }
        space.missing().remove(start, end);
    }

    private void adopt(Userfault child, AddressSpace parent) throws IOException {
        MissingPages missing = parent.missing().copy();
        children.add(new AddressSpace(child, parent.set(), missing));
        guard();
        if (missing.isEmpty()) {
            return;
        }
        // No event announces MADV_WIPEONFORK or MADV_DONTFORK, nor tells which process a child is.
        if (parent.equals(main)) {
            Proc.mappings(process.pid()).stream()
                    .filter(Mapping::isKeptFromChildren)
                    .forEach(mapping -> missing.remove(mapping.start(), mapping.end()));
        } else if (Proc.mappingsOfDescendants(process.pid()).stream()
                .filter(Mapping::isKeptFromChildren)
                .anyMatch(mapping ->
                        !missing.within(mapping.start(), mapping.end()).isEmpty())) {
            throw new IOException("a child that was still receiving its memory kept part of it from its own child");
        }
    }

    private void guard() throws IOException {
        process.keepOpen(spaces().stream().map(AddressSpace::userfault).toList());
    }

    private List<AddressSpace> spaces() {
        return Stream.concat(Stream.of(main), children.stream()).toList();
    }

    private static boolean hasMoved(AddressSpace space) {
        return space.missing().first(true) != null;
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
