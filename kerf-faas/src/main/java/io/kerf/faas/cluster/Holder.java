package io.kerf.faas.cluster;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import io.kerf.faas.ucx.Fabric;
import io.kerf.faas.ucx.Line;
import io.kerf.fold.store.BaseImage;
import io.kerf.fold.store.Loan;
import io.kerf.fold.store.Owner;
import io.kerf.remote.rpc.Address;
import io.kerf.remote.rpc.RpcClient;
import io.kerf.remote.trust.Identity;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.stream.Gatherers;
import org.jspecify.annotations.Nullable;

/** Another agent, as the holder of bases that this one borrows. */
final class Holder implements AutoCloseable {
    private static final Duration DEADLINE = Duration.ofSeconds(10);
    private static final int FAILED_RENEWALS_UNTIL_LOST = 3;
    private static final int BATCHES_AT_ONCE = 4;

    /** What all holders share. The counters are of bytes read. */
    record Means(
            Identity identity, @Nullable Fabric fabric, Consumer<String> warnings, LongAdder byGrpc, LongAdder byUcx) {}

    private final Address address;
    private final Means means;
    private final RpcClient client;
    private final Map<Long, RemoteLoan> loans = new ConcurrentHashMap<>();
    private final AtomicBoolean renewing = new AtomicBoolean();
    private final AtomicBoolean warned = new AtomicBoolean();
    private int failedRenewals;
    private @Nullable Line line;
    private byte[] lineAddress = {};

    Holder(Address address, Means means) throws IOException {
        this.address = address;
        this.means = means;
        client = new RpcClient(
                new RpcClient.Target(address, Calls.AGENT, means.identity.pin()), means.identity, Duration.ZERO);
    }

    Loan borrow(Owner borrower, long base) throws IOException {
        Calls.Lent lent =
                client.callOnce(Calls.BORROW, new Calls.Borrow(borrower, base, means.fabric != null), DEADLINE);
        var loan =
                new RemoteLoan(lent, lineFor(lent), borrower.equals(lent.image().owner()) ? 1 : 0);
        loans.put(lent.loan(), loan);
        return loan;
    }

    boolean isIdle() {
        return loans.isEmpty();
    }

    /** Renews the loans that are in use and returns the others, unless the last attempt is still under way. */
    void renew() {
        if (loans.isEmpty() || !renewing.compareAndSet(false, true)) {
            return;
        }
        var users = new HashMap<Long, Integer>();
        var returned = new ArrayList<Long>();
        loans.forEach((id, loan) -> {
            if (loan.standing == Loan.Standing.LOST) {
                returned.add(id);
            } else {
                users.put(id, loan.users);
            }
        });
        try {
            client.callOnce(Calls.RENEW, new Calls.Renewal(users, returned), DEADLINE)
                    .forEach(
                            (id, terms) -> Objects.requireNonNull(loans.get(id)).take(terms));
            returned.forEach(loans::remove);
            failedRenewals = 0;
        } catch (IOException e) {
            if (++failedRenewals >= FAILED_RENEWALS_UNTIL_LOST) {
                users.keySet()
                        .forEach(id -> Objects.requireNonNull(loans.remove(id)).close());
                returned.forEach(loans::remove);
            }
        } finally {
            renewing.set(false);
        }
    }

    @Override
    public synchronized void close() {
        client.close();
        if (line != null) {
            line.close();
        }
    }

    private synchronized @Nullable Line lineFor(Calls.Lent lent) {
        if (means.fabric == null) {
            return null;
        }
        try {
            if (lent.keys().isEmpty()) {
                throw new IOException("it does not offer its bases through UCX");
            }
            if (line == null || line.isBroken() || !Arrays.equals(lineAddress, lent.ucxAddress())) {
                if (line != null) {
                    line.close();
                }
                line = means.fabric.connect(lent.ucxAddress());
                lineAddress = lent.ucxAddress();
            }
            return line;
        } catch (IOException e) {
            fallBack(e);
            return null;
        }
    }

    private void fallBack(IOException cause) {
        if (!warned.getAndSet(true)) {
            means.warnings.accept("reading from the agent at " + address + " over gRPC: " + cause.getMessage());
        }
    }

    private final class RemoteLoan implements Loan {
        private final long id;
        private final List<Fabric.Key> keys;
        private final @Nullable Line direct;
        private @Nullable BaseImage image;
        private volatile Standing standing = Standing.OFFERED;
        private volatile int usersElsewhere;
        private volatile int users;

        RemoteLoan(Calls.Lent lent, @Nullable Line direct, int users) {
            this.direct = direct;
            this.users = users;
            id = lent.loan();
            keys = lent.keys();
            image = lent.image();
            usersElsewhere = lent.usersElsewhere();
        }

        @Override
        public Standing standing() {
            return standing;
        }

        @Override
        public int usersElsewhere() {
            return usersElsewhere;
        }

        @Override
        public void setUsers(int count) {
            users = count;
        }

        @Override
        public BaseImage takeImage() {
            BaseImage taken = Objects.requireNonNull(image);
            image = null;
            return taken;
        }

        @Override
        public void read(int part, List<Span> spans, MemorySegment into) throws IOException {
            try {
                if (standing == Standing.LOST) {
                    throw new IOException("it failed earlier");
                }
                if (!readByUcx(part, spans, into)) {
                    readByGrpc(part, spans, into);
                }
            } catch (IOException e) {
                close();
                throw new IOException("its base on the agent at " + address + " is lost: " + e.getMessage(), e);
            }
        }

        /** The next renewal gives it back. */
        @Override
        public synchronized void close() {
            standing = Standing.LOST;
        }

        synchronized void take(Calls.Terms terms) {
            usersElsewhere = terms.usersElsewhere();
            standing = standing == Standing.LOST ? standing : terms.standing();
        }

        private boolean readByUcx(int part, List<Span> spans, MemorySegment into) throws IOException {
            if (direct == null) {
                return false;
            }
            if (direct.isBroken()) {
                fallBack(new IOException("UCX: the line is broken"));
                return false;
            }
            try {
                direct.read(keys.get(part), spans, into);
            } catch (IOException e) {
                fallBack(e);
                return false;
            }
            // A base that was freed reads as zeros. If the loan still stands now, it stood during the read.
            client.callOnce(Calls.READ, new Calls.Read(id, part, List.of()), DEADLINE);
            means.byUcx.add(spans.stream().mapToLong(Span::length).sum());
            return true;
        }

        private void readByGrpc(int part, List<Span> spans, MemorySegment into) throws IOException {
            try {
                Span.inBatches(spans, Calls.BATCH_BYTES).stream()
                        .gather(Gatherers.mapConcurrent(BATCHES_AT_ONCE, batch -> Map.entry(batch, fetch(part, batch))))
                        .forEach(fetched -> {
                            int at = 0;
                            for (Span span : fetched.getKey()) {
                                MemorySegment.copy(
                                        fetched.getValue(), at, into, JAVA_BYTE, span.offset(), span.length());
                                at += span.length();
                            }
                            means.byGrpc.add(at);
                        });
            } catch (UncheckedIOException e) {
                throw e.getCause();
            }
        }

        private byte[] fetch(int part, List<Span> spans) {
            try {
                Calls.Batch batch = client.callOnce(Calls.READ, new Calls.Read(id, part, spans), DEADLINE);
                if (batch.bytes().length
                                != spans.stream().mapToInt(Span::length).sum()
                        || Lender.checksum(batch.bytes()) != batch.checksum()) {
                    throw new IOException("a batch of pages failed its checksum");
                }
                return batch.bytes();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }
}
