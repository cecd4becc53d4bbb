package io.kerf.faas.cluster;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import io.kerf.faas.ucx.Fabric;
import io.kerf.fold.store.BasePool;
import io.kerf.fold.store.LentBase;
import io.kerf.fold.store.Loan;
import io.kerf.remote.rpc.Caller;
import io.kerf.remote.rpc.RefusedException;
import io.kerf.remote.rpc.RefusedException.Reason;
import io.kerf.remote.rpc.Route;
import io.kerf.remote.trust.Certificates;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** Lends this node's bases to other agents. A loan that is not renewed lapses, which costs its borrower cold starts. */
final class Lender implements AutoCloseable {
    static final int SWEEPS_UNTIL_LAPSED = 30;

    private final BasePool pool;
    private final @Nullable Fabric fabric;
    private final Predicate<String> isRevoked;
    private final Map<Long, Entry> loans = new ConcurrentHashMap<>();
    private final SecureRandom random = new SecureRandom();

    private record Entry(String borrower, LentBase base, List<Fabric.Region> regions, AtomicInteger silentSweeps) {}

    Lender(BasePool pool, @Nullable Fabric fabric, Predicate<String> isRevoked) {
        this.pool = pool;
        this.fabric = fabric;
        this.isRevoked = isRevoked;
    }

    List<Route<?, ?>> routes() {
        return List.of(
                new Route<>(Calls.BORROW, (caller, request) -> lend(borrower(caller), request)),
                new Route<>(Calls.READ, (caller, request) -> read(borrower(caller), request)),
                new Route<>(Calls.RENEW, (caller, request) -> renew(borrower(caller), request)));
    }

    /** Call it every second. */
    void sweep() {
        loans.forEach((id, loan) -> {
            if (loan.silentSweeps.incrementAndGet() > SWEEPS_UNTIL_LAPSED) {
                end(id);
            }
        });
    }

    @Override
    public void close() {
        loans.keySet().forEach(this::end);
    }

    static long checksum(byte[] bytes) {
        var crc = new CRC32C();
        crc.update(bytes);
        return crc.getValue();
    }

    private Calls.Lent lend(String borrower, Calls.Borrow request) throws IOException {
        LentBase base = pool.lend(request.borrower(), request.base())
                .orElseThrow(() -> new RefusedException(Reason.OUTDATED, "that base is not to be had"));
        long id = random.nextLong(Long.MAX_VALUE);
        var regions = new ArrayList<Fabric.Region>();
        try {
            for (int part = 0; fabric != null && request.byUcx() && part < base.parts(); part++) {
                regions.add(fabric.expose(base.expose(part)));
            }
        } catch (IOException cannotRegister) {
            // The borrower sees that there are no keys, says so, and reads over gRPC.
            regions.forEach(Fabric.Region::close);
            regions.clear();
        }
        loans.put(id, new Entry(borrower, base, regions, new AtomicInteger()));
        return new Calls.Lent(
                id,
                base.image(),
                base.usersElsewhere(),
                fabric == null ? new byte[0] : fabric.address(),
                regions.stream().map(Fabric.Region::key).toList());
    }

    private Calls.Batch read(String borrower, Calls.Read request) throws RefusedException {
        Entry loan = find(borrower, request.loan());
        if (loan == null) {
            throw new RefusedException(Reason.MISSING, "the loan of that base has lapsed");
        }
        long total = request.spans().stream()
                .mapToLong(span -> Integer.toUnsignedLong(span.length()))
                .sum();
        if (total > Calls.BATCH_BYTES) {
            throw new RefusedException(Reason.TOO_LARGE, "a batch has at most " + Calls.BATCH_BYTES + " bytes");
        }
        var bytes = new byte[(int) total];
        try {
            MemorySegment stored = loan.base.stored(request.part());
            int at = 0;
            for (Loan.Span span : request.spans()) {
                MemorySegment.copy(stored, JAVA_BYTE, span.offset(), bytes, at, span.length());
                at += span.length();
            }
        } catch (IndexOutOfBoundsException outside) {
            throw new RefusedException(Reason.MALFORMED, "the read lies outside the base");
        }
        return new Calls.Batch(bytes, checksum(bytes));
    }

    private Map<Long, Calls.Terms> renew(String borrower, Calls.Renewal renewal) {
        renewal.returned().stream().filter(id -> find(borrower, id) != null).forEach(this::end);
        var terms = new HashMap<Long, Calls.Terms>();
        renewal.users().forEach((id, users) -> {
            Entry loan = find(borrower, id);
            if (loan == null) {
                terms.put(id, new Calls.Terms(Loan.Standing.LOST, 0));
            } else {
                loan.silentSweeps.set(0);
                loan.base.setUsers(Math.max(0, users));
                Loan.Standing standing = loan.base.isOffered() ? Loan.Standing.OFFERED : Loan.Standing.RETIRED;
                terms.put(id, new Calls.Terms(standing, loan.base.usersElsewhere()));
            }
        });
        return terms;
    }

    private @Nullable Entry find(String borrower, long id) {
        Entry loan = loans.get(id);
        return loan != null && loan.borrower.equals(borrower) ? loan : null;
    }

    private void end(long id) {
        Entry loan = loans.remove(id);
        if (loan != null) {
            loan.regions.forEach(Fabric.Region::close);
            loan.base.close();
        }
    }

    private String borrower(Caller caller) throws RefusedException {
        String name = caller.as(Calls.AGENT).name();
        if (isRevoked.test(Certificates.serialOf(caller.certificate()))) {
            throw new RefusedException(Reason.FORBIDDEN, "agent " + name + " has been revoked");
        }
        return name;
    }
}
