package io.kerf.faas.cluster;

import io.kerf.fold.store.Loan;
import io.kerf.fold.store.Owner;
import io.kerf.fold.store.PageRegistry.Match;
import io.kerf.fold.store.Peers;
import io.kerf.remote.rpc.Address;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Finds other agents' bases through the controller, and borrows them from their holders. */
final class Neighbours implements Peers, AutoCloseable {
    private static final Duration LONGEST_WAIT = Duration.ofSeconds(Directory.SWEEPS_TO_MAKE);
    private static final Duration PAUSE = Duration.ofMillis(25);

    private final Uplink uplink;
    private final Holder.Means means;
    private final Map<Address, Holder> holders = new HashMap<>();
    private int borrowing;

    Neighbours(Uplink uplink, Holder.Means means) {
        this.uplink = uplink;
        this.means = means;
    }

    @Override
    public List<Long> basesOf(Owner owner, BooleanSupplier cancelled) {
        long start = System.nanoTime();
        while (true) {
            Calls.Advice advice = uplink.ask(Calls.BASES_OF, owner).orElse(new Calls.Advice(List.of(), false));
            if (!advice.coming() || cancelled.getAsBoolean() || System.nanoTime() - start > LONGEST_WAIT.toNanos()) {
                return advice.bases();
            }
            LockSupport.parkNanos(PAUSE.toNanos());
        }
    }

    @Override
    public @Nullable Match[] find(String tenant, long[][] fingerprints, long preferredBase) {
        return uplink.ask(Calls.FIND, new Calls.Pages(tenant, preferredBase, fingerprints))
                .filter(matches -> matches.length == fingerprints.length)
                .orElseGet(() -> new Match[fingerprints.length]);
    }

    @Override
    public Optional<Loan> borrow(Owner borrower, long base) {
        Optional<Address> address = uplink.ask(Calls.LOCATE, new Calls.BaseRequest(borrower, base));
        if (address.isEmpty()) {
            return Optional.empty();
        }
        try {
            return Optional.of(beginBorrowing(address.get()).borrow(borrower, base));
        } catch (IOException refusedOrAway) {
            return Optional.empty();
        } finally {
            endBorrowing();
        }
    }

    @Override
    public void offersChanged() {
        uplink.hurry();
    }

    /** Call it every second. No holder waits for another. */
    synchronized void renew() {
        for (Address address : List.copyOf(holders.keySet())) {
            holders.computeIfPresent(address, (_, holder) -> {
                if (borrowing == 0 && holder.isIdle()) {
                    holder.close();
                    return null;
                }
                Thread.startVirtualThread(holder::renew);
                return holder;
            });
        }
    }

    @Override
    public synchronized void close() {
        holders.values().forEach(Holder::close);
    }

    private synchronized Holder beginBorrowing(Address address) throws IOException {
        borrowing++;
        Holder holder = holders.get(address);
        if (holder == null) {
            holder = new Holder(address, means);
            holders.put(address, holder);
        }
        return holder;
    }

    private synchronized void endBorrowing() {
        borrowing--;
    }
}
