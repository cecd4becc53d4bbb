package io.kerf.fold.store;

import static io.kerf.fold.store.BasePoolTest.OWNER;
import static io.kerf.fold.store.BasePoolTest.PAGES;
import static io.kerf.fold.store.BasePoolTest.START;
import static io.kerf.fold.store.BasePoolTest.addresses;
import static io.kerf.fold.store.BasePoolTest.noise;
import static io.kerf.fold.store.BasePoolTest.source;
import static io.kerf.fold.store.BasePoolTest.unpack;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.delta.page.Pages;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Two pools, of which one borrows from the other. */
class BorrowingTest {
    private static final StoreSettings SETTINGS = new StoreSettings(5, Pages.SIZE, 0, true, 2);

    private final BasePool holder = new BasePool(new EmbeddedRegistry(), SETTINGS);
    private final Wire wire = new Wire();
    private final BasePool borrower = new BasePool(new EmbeddedRegistry(), SETTINGS, wire);
    private final byte[] content = noise(1);

    @Test
    void aBorrowedBaseTakesMemoryOnlyWhileItIsPinned() throws IOException {
        try (PageSet first = pack(holder, OWNER, content)) {
            try (PageSet second = pack(borrower, OWNER, content)) {
                assertThat(second.counts().identical()).isEqualTo(PAGES);
                assertThat(borrower.report()).isEmpty();
                second.rest();
                assertThat(borrower.bytes()).isLessThan(holder.bytes() / 50);

                second.fetch();
                wire.cut = true;
                assertThat(unpack(second)).isEqualTo(content);
                assertThat(wire.reads).isEqualTo(2);
            }
            assertThat(borrower.bytes()).isZero();
            assertThat(unpack(first)).isEqualTo(content);
        }
        assertThat(holder.bytes()).isZero();
    }

    @Test
    void aBaseThatIsPatchedAgainstAnotherIsBorrowedWithIt() throws IOException {
        byte[] changed = content.clone();
        IntStream.range(0, PAGES).forEach(page -> changed[page * Pages.SIZE + 99]++);
        PageSet older = pack(holder, new Owner("alice", "older", 1), content);
        try (PageSet _ = pack(holder, OWNER, changed);
                PageSet second = pack(borrower, OWNER, changed)) {
            older.close();
            assertThat(second.counts().identical()).isEqualTo(PAGES);
            second.rest();
            assertThat(unpack(second)).isEqualTo(changed);
        }
        assertThat(holder.bytes() + borrower.bytes()).isZero();
    }

    @Test
    void tenantsNeverShareEvenIfTheRegistryAndTheHolderAreWrong() throws IOException {
        var bob = new Owner("bob", "f", 1);
        try (PageSet _ = pack(holder, OWNER, content)) {
            assertThat(holder.lend(bob, 1)).isEmpty();
            wire.takesAllFor = OWNER;
            try (PageSet set = pack(borrower, bob, content)) {
                assertThat(set.madeBase()).isTrue();
                assertThat(wire.reads).isZero();
                assertThat(holder.report().getFirst().references()).isEqualTo(1);
            }
        }
    }

    @Test
    void aBaseIsFullByItsUsersOnAllNodes() throws IOException {
        try (PageSet _ = pack(holder, OWNER, content);
                PageSet second = pack(borrower, OWNER, content);
                PageSet third = pack(borrower, OWNER, content);
                PageSet fourth = pack(borrower, OWNER, content)) {
            assertThat(List.of(second, third, fourth))
                    .extracting(PageSet::madeBase)
                    .containsExactly(false, false, true);
        }
    }

    @Test
    void aSandboxLeavesALostBaseAtItsNextFoldOrFailsToWake() throws IOException {
        try (PageSet _ = pack(holder, OWNER, content);
                PageSet folded = pack(borrower, OWNER, content)) {
            folded.rest();
            PageSet awake = pack(borrower, OWNER, content);
            wire.cut = true;
            try (PageSet again = refold(awake)) {
                awake.close();
                again.rest();
                assertThat(again.madeBase()).isTrue();
                assertThat(unpack(again)).isEqualTo(content);
            }
            assertThat(folded.leansOnLostBase()).isTrue();
            assertThatThrownBy(folded::fetch).hasMessage("the wire is cut");
            assertThatThrownBy(() -> unpack(folded)).isInstanceOf(CorruptPageException.class);
        }
    }

    @Test
    void aRetiredBaseGoesOnceItsBorrowersHaveFoldedAgain() throws IOException {
        PageSet first = pack(holder, OWNER, content);
        PageSet second = pack(borrower, OWNER, content);
        first.close();
        assertThat(holder.offers()).isEmpty();
        assertThat(holder.report()).hasSize(1);
        try (PageSet again = refold(second)) {
            second.close();
            assertThat(holder.bytes()).isZero();
            assertThat(unpack(again)).isEqualTo(content);
        }
    }

    @Test
    void aHolderThatFailsDuringAFoldCostsANewBase() throws IOException {
        wire.cut = true;
        try (PageSet _ = pack(holder, OWNER, content);
                PageSet second = pack(borrower, OWNER, content)) {
            assertThat(second.madeBase()).isTrue();
            assertThat(unpack(second)).isEqualTo(content);
        }
    }

    @Test
    void damageAtTheHolderNeverYieldsAWrongPage() throws IOException {
        try (PageSet first = pack(holder, OWNER, content);
                PageSet second = pack(borrower, OWNER, content)) {
            second.rest();
            Damage.base(first);
            second.fetch();
            assertThatThrownBy(() -> unpack(second)).hasMessageContaining("failed its checksum");
        }
    }

    private PageSet refold(PageSet set) throws IOException {
        long[] all = addresses(START);
        var untouched = new Packer.Untouched(
                set,
                Arrays.copyOfRange(all, 10, PAGES),
                IntStream.range(10, PAGES).toArray());
        return packer(borrower, OWNER).repack(Arrays.copyOf(all, 10), source(START, content), untouched);
    }

    private static PageSet pack(BasePool pool, Owner owner, byte[] bytes) throws IOException {
        return packer(pool, owner).pack(addresses(START), source(START, bytes));
    }

    private static Packer packer(BasePool pool, Owner owner) {
        return new Packer(pool, owner, Layout.of(List.of()), () -> false);
    }

    private final class Wire implements Peers {
        Owner takesAllFor;
        boolean cut;
        int reads;

        @Override
        public List<Long> basesOf(Owner owner, BooleanSupplier cancelled) {
            return holder.offers().entrySet().stream()
                    .filter(offer -> offer.getValue().equals(takesAllFor == null ? owner : takesAllFor))
                    .map(offer -> offer.getKey())
                    .toList();
        }

        @Override
        public PageRegistry.Match[] find(String tenant, long[][] fingerprints, long preferredBase) {
            return holder.registry().find(OWNER.tenant(), fingerprints, preferredBase);
        }

        @Override
        public Optional<Loan> borrow(Owner owner, long base) {
            return holder.lend(takesAllFor == null ? owner : takesAllFor, base).map(DirectLoan::new);
        }

        @Override
        public void offersChanged() {}
    }

    private final class DirectLoan implements Loan {
        private final LentBase lent;

        DirectLoan(LentBase lent) {
            this.lent = lent;
        }

        @Override
        public Standing standing() {
            boolean noticed = wire.cut && wire.reads > 0;
            return noticed ? Standing.LOST : lent.isOffered() ? Standing.OFFERED : Standing.RETIRED;
        }

        @Override
        public int usersElsewhere() {
            return lent.usersElsewhere();
        }

        @Override
        public void setUsers(int users) {
            lent.setUsers(users);
        }

        @Override
        public BaseImage takeImage() {
            return lent.image();
        }

        @Override
        public void read(int part, List<Span> spans, MemorySegment into) throws IOException {
            wire.reads++;
            if (wire.cut) {
                throw new IOException("the wire is cut");
            }
            spans.forEach(
                    span -> MemorySegment.copy(lent.stored(part), span.offset(), into, span.offset(), span.length()));
        }

        @Override
        public void close() {
            lent.close();
        }
    }
}
